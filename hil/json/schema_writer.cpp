#include "hil/json/schema_writer.hpp"

#include <fmt/format.h>

namespace hil {
namespace {

Json enum_of(const Words& choices) {
  Json schema{{"enum", choices}};
  schema["enum"].push_back(nullptr);
  return schema;
}

Json number_within(const ShapeRules::Limits& limits) {
  Json schema{{"type", Json::array({limits.is_whole ? "integer" : "number", "null"})}};
  if (std::isfinite(limits.lowest))
    schema[limits.excludes_ends ? "exclusiveMinimum" : "minimum"] = limits.lowest;
  if (std::isfinite(limits.highest))
    schema[limits.excludes_ends ? "exclusiveMaximum" : "maximum"] = limits.highest;
  return schema;
}

Json of_json_type(const char* type) {
  return {{"type", Json::array({type, "null"})}};
}

}  // namespace

Json SchemaWriter::has_type(std::string_view name) {
  return {
      {"type", "object"}, {"required", {"type"}}, {"properties", {{"type", {{"const", name}}}}}};
}

Json SchemaWriter::define(const std::string& name, Json schema) {
  definitions_[name] = std::move(schema);
  return {{"$ref", "#/definitions/" + name}};
}

Json SchemaWriter::schema_of(const Keys& keys) {
  Json schema = of_json_type("object");
  schema["additionalProperties"] = false;
  for (const Key& key : keys) {
    if (!key.shape->refusal.empty()) continue;
    Json value = schema_of(*key.shape);
    // Draft 7 ignores whatever stands beside a reference.
    if (!key.description.empty() && value.contains("$ref"))
      value = {{"allOf", Json::array({value})}};
    if (!key.description.empty()) value["description"] = key.description;
    schema["properties"][std::string(key.name)] = std::move(value);
    if (key.is_required) schema["required"].push_back(key.name);
  }
  return schema;
}

Json SchemaWriter::schema_of(const ShapeRules& rules) {
  Json choices = Json::array();
  const auto add_container = [&](const char* type, const char* keyword, const Shape& content) {
    if (!content) return;
    choices.push_back(of_json_type(type));
    choices.back()[keyword] = schema_of(*content);
  };
  if (rules.number) choices.push_back(number_within(*rules.number));
  if (rules.boolean) choices.push_back(of_json_type("boolean"));
  if (rules.text)
    choices.push_back(rules.text->empty() ? of_json_type("string") : enum_of(*rules.text));
  add_container("array", "items", rules.element);
  add_container("object", "additionalProperties", rules.member);
  if (rules.keys) choices.push_back(schema_of(*rules.keys));
  if (!rules.types.empty()) choices.push_back(schema_of(rules.types, rules.name));

  Json schema = choices.size() == 1 ? choices.front() : Json{{"anyOf", choices}};
  return rules.name.empty() ? schema : define(std::string(rules.name), std::move(schema));
}

Json SchemaWriter::schema_of(const std::vector<KeysOfType>& types, std::string_view name) {
  Words names;
  Json any_type = Json::array();
  Json schema = of_json_type("object");
  for (const KeysOfType& type : types) {
    names.push_back(type.name);
    any_type.push_back(define(fmt::format("{}.{}", name, type.name), schema_of(type.keys)));
    schema["allOf"].push_back({{"if", has_type(type.name)}, {"then", any_type.back()}});
  }
  // A scenario that extends another may leave the type out.
  schema["allOf"].push_back({{"if", {{"required", {"type"}}}}, {"else", {{"anyOf", any_type}}}});
  schema["properties"]["type"] = enum_of(names);
  return schema;
}

}  // namespace hil
