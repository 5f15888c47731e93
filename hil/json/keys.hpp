#pragma once

#include <cmath>
#include <memory>
#include <optional>
#include <vector>

#include "hil/json/node.hpp"

// The keys that an object may have, with their limits. Each is declared once. The check of a file,
// its JSON schema and the test of the manual's tables all come from that declaration.
namespace hil {

struct Key;
using Keys = std::vector<Key>;
struct ShapeRules;

/// What a value may be. `a | b` allows either, where they are different JSON types.
using Shape = std::shared_ptr<const ShapeRules>;
Shape operator|(const Shape& one, const Shape& other);

struct Key {
  std::string_view name;
  Shape shape;
  std::string_view description{};  ///< For an editor to show.
  bool is_required = false;
};

Key required(Key key);
Keys operator+(Keys keys, const Keys& more);
Words names_of(const Keys& keys);

/// The keys of an object whose "type" is `name`.
struct KeysOfType {
  std::string_view name;
  Keys keys;
};

struct ShapeRules {
  struct Limits {
    double lowest = -HUGE_VAL;
    double highest = HUGE_VAL;
    bool excludes_ends = false;
    bool is_whole = false;
    std::string_view cause{};  ///< In place of the usual message.
  };

  std::optional<Limits> number{};
  bool boolean = false;
  std::optional<Words> text{};  ///< Empty for any text.
  Shape element{};              ///< Of a list.
  Shape member{};               ///< Of an object whose keys are the user's own names.
  std::optional<Keys> keys{};
  std::vector<KeysOfType> types{};
  std::string_view name{};     ///< Under which the schema defines it once.
  std::string_view refusal{};  ///< Of a key that users may expect, but that is not allowed.
};

namespace shape {

Shape number();
Shape positive();
Shape not_negative();
Shape within(double lowest, double highest);
/// Without its ends.
Shape between(double lowest, double highest, std::string_view cause);
Shape whole(double lowest = 0, double highest = HUGE_VAL);
Shape boolean();
Shape text();
Shape one_of(Words choices);
Shape list_of(Shape element);
Shape by_name(Shape member);
Shape object(Keys keys);
/// An object whose keys depend on its "type". Its own reader checks it, once the type is known.
Shape typed(std::string_view name, std::vector<KeysOfType> types);
Shape refused(std::string_view cause);
/// The schema defines it once, under this name.
Shape named(std::string_view name, const Shape& shape);

/// One value, or a list of them.
Shape one_or_list(const Shape& one);
Shape numbers();
/// A list of rows, a flat list, or a number.
Shape matrix();

/// The names in a table whose entries have one.
template <typename Table>
Shape name_in(const Table& table) {
  Words names;
  for (const auto& entry : table) names.push_back(entry.name);
  return one_of(std::move(names));
}

}  // namespace shape

/// Throws InputError for a missing key, a number past its limits or a word that is no choice, at
/// any depth. A value of the wrong JSON type is refused when it is read.
void require_limits(const Node& object, const Keys& keys);
/// The same, and it refuses any other key.
void require_keys(const Node& object, const Keys& keys);

}  // namespace hil
