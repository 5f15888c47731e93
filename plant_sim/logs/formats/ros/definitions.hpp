#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "plant_sim/logs/formats/common/numbers.hpp"
#include "plant_sim/logs/formats/ros/bag_reader.hpp"

namespace hil::sim::formats::ros {

struct Member {
  enum class Shape { kSingle, kArray, kSequence };

  std::string name;
  std::string type;  ///< A built-in one such as "float64", or "PACKAGE/TYPE".
  Shape shape = Shape::kSingle;
  std::uint32_t length = 1;  ///< Of an array.
};

/// The definitions of one type and of those that it uses. Throws FormatError.
class Definitions {
 public:
  /// The text is that of the type's .msg file. Those of the other types follow, each after a line
  /// of '=' and a line "MSG: PACKAGE/TYPE". It may be empty for a type that is known.
  Definitions(std::string_view type, std::string_view text, Encoding encoding);

  const std::vector<Member>& members_of(const std::string& type) const;

 private:
  void add(std::string type, std::string_view text);

  std::map<std::string, std::vector<Member>> types_;
  std::size_t member_count_ = 0;
};

std::optional<NumberType> find_number_type(std::string_view type, Encoding encoding);

/// "PACKAGE/TYPE" for ROS 2's "PACKAGE/msg/TYPE".
std::string short_type_name(std::string_view type);

}  // namespace hil::sim::formats::ros
