#pragma once

#include <string>
#include <vector>

#include "plant_sim/logs/formats/ros/bag_reader.hpp"

// A message of /tf or a JointState is a list, whose order and length may change from one message to
// the next. Each of its frames or joints is read as a topic of its own.
namespace hil::sim::formats::ros {

inline constexpr std::string_view kTransformPartType = "hil/TransformPart";
inline constexpr std::string_view kJointPartType = "hil/JointPart";

struct NamedPart {
  std::string name;
  std::vector<double> row;  ///< The columns of its type.
};

/// One of the two above, or empty for a type that has no parts.
std::string_view type_of_parts(std::string_view type);

/// Throws FormatError where the message does not fit.
std::vector<NamedPart> parts_of(std::string_view message, std::string_view part_type,
                                Encoding encoding);

}  // namespace hil::sim::formats::ros
