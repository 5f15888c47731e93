#include "hil/json/node.hpp"

#include <cmath>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "hil/error.hpp"
#include "hil/json/read_keys.hpp"

namespace hil {

Node::Node(const Json& value, std::string file, std::string path)
    : value_(&value), file_(std::move(file)), path_(std::move(path)) {}

bool Node::is_number() const {
  return value_->is_number();
}

bool Node::is_text() const {
  return value_->is_string();
}

bool Node::is_list() const {
  return value_->is_array();
}

bool Node::is_object() const {
  return value_->is_object();
}

void Node::allow_only(const Words& keys) const {
  expect(is_object(), "an object");
  for (const auto& member : value_->items()) {
    if (std::ranges::find(keys, member.key()) != keys.end()) continue;
    fail_at(member.key(), "unknown key" + suggestion(member.key(), keys));
  }
}

Node Node::at(std::string_view key) const {
  const std::optional<Node> member = find(key);
  if (member) return *member;
  for (const auto& other : value_->items()) {
    if (other.value().is_null() || !is_misspelling_of(other.key(), key)) continue;
    fail_at(key, fmt::format(R"(the key is missing. Is "{}" meant to be it?)", other.key()));
  }
  fail_at(key, "the key is missing");
}

std::optional<Node> Node::find(std::string_view key) const {
  expect(is_object(), "an object");
  const auto member = value_->find(key);
  if (member == value_->end() || member->is_null()) return std::nullopt;
  ReadKeys::note(*member);
  return child(*member, key);
}

std::vector<std::pair<std::string, Node>> Node::members() const {
  expect(is_object(), "an object");
  std::vector<std::pair<std::string, Node>> members;
  for (const auto& member : value_->items()) {
    if (member.value().is_null()) continue;
    ReadKeys::note(member.value());
    members.emplace_back(member.key(), child(member.value(), member.key()));
  }
  return members;
}

std::vector<Node> Node::elements() const {
  expect(is_list(), "a list");
  std::vector<Node> elements;
  for (const Json& element : *value_) {
    if (element.is_object()) ReadKeys::note(element);
    elements.push_back(child(element, std::to_string(elements.size())));
  }
  return elements;
}

std::vector<Node> Node::elements_at(std::string_view key) const {
  const std::optional<Node> list = find(key);
  return list ? list->elements() : std::vector<Node>();
}

double Node::number() const {
  expect(is_number(), "a number");
  return value_->get<double>();
}

double Node::number_or(std::string_view key, double fallback) const {
  const std::optional<Node> member = find(key);
  return member ? member->number() : fallback;
}

double Node::positive() const {
  expect(number() > 0, "above zero");
  return number();
}

double Node::not_negative() const {
  expect(number() >= 0, "zero or more");
  return number();
}

double Node::within(double lowest, double highest) const {
  expect(number() >= lowest && number() <= highest,
         fmt::format("from {:g} to {:g}", lowest, highest));
  return number();
}

std::uint64_t Node::whole() const {
  expect(number() >= 0 && number() == std::floor(number()) &&
             (value_->is_number_integer() || number() < 0x1p53),
         "a whole number, zero or more");
  return value_->get<std::uint64_t>();
}

std::vector<double> Node::numbers() const {
  std::vector<double> values;
  for (const Node& element : elements()) values.push_back(element.number());
  return values;
}

bool Node::boolean() const {
  expect(value_->is_boolean(), "true or false");
  return value_->get<bool>();
}

std::string Node::text() const {
  expect(is_text(), "a string");
  return value_->get<std::string>();
}

std::string Node::one_of(const Words& choices) const {
  std::string choice = text();
  if (std::ranges::find(choices, choice) == choices.end()) {
    fail(fmt::format(R"("{:.80}" is not known{})", choice, suggestion(choice, choices)));
  }
  return choice;
}

std::string Node::place() const {
  return path_.empty() ? file_ : fmt::format("{}: {}", file_, path_);
}

void Node::fail(std::string_view cause) const {
  throw InputError(fmt::format("{}: {}", place(), cause));
}

void Node::fail_at(std::string_view key, std::string_view cause) const {
  child(*value_, key).fail(cause);
}

Node Node::child(const Json& value, std::string_view key) const {
  return {value, file_, path_.empty() ? std::string(key) : fmt::format("{}.{}", path_, key)};
}

void Node::expect(bool is_right, std::string_view what) const {
  if (is_right) return;
  if (is_list()) fail(fmt::format("must be {}, but is a list", what));
  if (is_object()) fail(fmt::format("must be {}, but is an object", what));
  const std::string found = value_->dump(-1, ' ', false, Json::error_handler_t::replace);
  fail(fmt::format("must be {}, but is {:.80}", what, found));
}

}  // namespace hil
