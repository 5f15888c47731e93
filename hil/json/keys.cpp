#include "hil/json/keys.hpp"

#include "hil/json/read_keys.hpp"

namespace hil {
namespace {

Shape shape_of(ShapeRules rules) {
  return std::make_shared<const ShapeRules>(std::move(rules));
}

void require_number_within(const Node& node, const ShapeRules::Limits& limits) {
  const auto& [lowest, highest, excludes_ends, is_whole, cause] = limits;
  if (!cause.empty()) {
    if (!(node.number() > lowest && node.number() < highest)) node.fail(cause);
  } else if (std::isfinite(highest)) {
    node.within(lowest, highest);
  } else if (lowest == 0 && !is_whole) {
    excludes_ends ? node.positive() : node.not_negative();
  }
  if (is_whole && lowest >= 0) node.whole();
}

void require_shape(const Node& node, const ShapeRules& rules) {
  if (!rules.refusal.empty()) node.fail(rules.refusal);
  if (node.is_number() && rules.number) require_number_within(node, *rules.number);
  if (node.is_text() && rules.text && !rules.text->empty()) node.one_of(*rules.text);
  if (node.is_object() && rules.keys) require_keys(node, *rules.keys);
  if (node.is_object() && rules.member) {
    for (const auto& [name, member] : node.members()) require_shape(member, *rules.member);
  }
  // A matrix may be large, and has no limits.
  if (node.is_list() && rules.element && rules.name.empty()) {
    for (const Node& element : node.elements()) require_shape(element, *rules.element);
  }
}

}  // namespace

Shape operator|(const Shape& one, const Shape& other) {
  return shape_of({.number = one->number ? one->number : other->number,
                   .boolean = one->boolean || other->boolean,
                   .text = one->text ? one->text : other->text,
                   .element = one->element ? one->element : other->element,
                   .member = one->member ? one->member : other->member,
                   .keys = one->keys ? one->keys : other->keys,
                   .types = one->types.empty() ? other->types : one->types});
}

Key required(Key key) {
  key.is_required = true;
  return key;
}

Keys operator+(Keys keys, const Keys& more) {
  keys.insert(keys.end(), more.begin(), more.end());
  return keys;
}

Words names_of(const Keys& keys) {
  Words names;
  for (const Key& key : keys) {
    if (key.shape->refusal.empty()) names.push_back(key.name);
  }
  return names;
}

namespace shape {

Shape number() {
  return within(-HUGE_VAL, HUGE_VAL);
}
Shape positive() {
  return between(0, HUGE_VAL, {});
}
Shape not_negative() {
  return within(0, HUGE_VAL);
}
Shape within(double lowest, double highest) {
  return shape_of({.number = {{lowest, highest}}});
}
Shape between(double lowest, double highest, std::string_view cause) {
  return shape_of({.number = {{lowest, highest, true, false, cause}}});
}
Shape whole(double lowest, double highest) {
  return shape_of({.number = {{lowest, highest, false, true}}});
}
Shape boolean() {
  return shape_of({.boolean = true});
}
Shape text() {
  return one_of({});
}
Shape one_of(Words choices) {
  return shape_of({.text = std::move(choices)});
}
Shape list_of(Shape element) {
  return shape_of({.element = std::move(element)});
}
Shape by_name(Shape member) {
  return shape_of({.member = std::move(member)});
}
Shape object(Keys keys) {
  return shape_of({.keys = std::move(keys)});
}
Shape typed(std::string_view name, std::vector<KeysOfType> types) {
  return shape_of({.types = std::move(types), .name = name});
}
Shape refused(std::string_view cause) {
  return shape_of({.refusal = cause});
}
Shape named(std::string_view name, const Shape& shape) {
  ShapeRules rules = *shape;
  rules.name = name;
  return shape_of(std::move(rules));
}

Shape one_or_list(const Shape& one) {
  return one | list_of(one);
}
Shape numbers() {
  return named("numbers", one_or_list(number()));
}
Shape matrix() {
  return named("matrix", number() | list_of(numbers()));
}

}  // namespace shape

void require_limits(const Node& object, const Keys& keys) {
  const ReadKeys only_checked;  // It keeps these from counting as used.
  for (const Key& key : keys) {
    if (const auto value = key.is_required ? object.at(key.name) : object.find(key.name))
      require_shape(*value, *key.shape);
  }
}

void require_keys(const Node& object, const Keys& keys) {
  for (const Key& key : keys) {
    if (!key.shape->refusal.empty()) require_limits(object, {key});
  }
  object.allow_only(names_of(keys));
  require_limits(object, keys);
}

}  // namespace hil
