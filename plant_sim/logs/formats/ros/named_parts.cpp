#include "plant_sim/logs/formats/ros/named_parts.hpp"

#include <cmath>

#include <fmt/format.h>

#include "plant_sim/logs/formats/ros/deserializer.hpp"

namespace hil::sim::formats::ros {
namespace {

/// Its name is the header's frame.
NamedPart take_header(Deserializer& message, Encoding encoding) {
  NamedPart part;
  if (encoding == Encoding::kRos1) part.row.push_back(message.take_count());
  part.row.push_back(
      message.take_number(encoding == Encoding::kRos1 ? NumberType::kUint32 : NumberType::kInt32));
  part.row.push_back(message.take_count());
  const std::string_view frame = message.take_string();
  part.name = frame.substr(0, kNameBytes.most);
  return part;
}

std::uint32_t take_length(Deserializer& message) {
  const std::uint32_t length = message.take_count();
  enforce(kTopicCount, length);
  return length;
}

std::vector<NamedPart> take_transforms(Deserializer& message, Encoding encoding) {
  constexpr int kTranslationAndRotation = 7;
  std::vector<NamedPart> parts(take_length(message));
  for (NamedPart& part : parts) {
    part = take_header(message, encoding);
    part.name += fmt::format(":{}", message.take_string());
    for (int i = 0; i < kTranslationAndRotation; ++i)
      part.row.push_back(message.take_number(NumberType::kFloat64));
  }
  return parts;
}

/// Each list of values has one for each name, or none at all.
std::vector<NamedPart> take_joints(Deserializer& message, Encoding encoding) {
  const NamedPart header = take_header(message, encoding);
  std::vector<NamedPart> parts(take_length(message), header);
  for (NamedPart& part : parts) part.name = message.take_string();
  for (const char* list : {"position", "velocity", "effort"}) {
    const std::uint32_t count = message.take_count();
    if (count != 0 && count != parts.size())
      throw FormatError(fmt::format("its names and its {} differ in length", list));
    for (NamedPart& part : parts)
      part.row.push_back(count == 0 ? NAN : message.take_number(NumberType::kFloat64));
  }
  return parts;
}

}  // namespace

std::string_view type_of_parts(std::string_view type) {
  if (type == "tf2_msgs/TFMessage" || type == "tf/tfMessage") return kTransformPartType;
  return type == "sensor_msgs/JointState" ? kJointPartType : "";
}

std::vector<NamedPart> parts_of(std::string_view message, std::string_view part_type,
                                Encoding encoding) {
  Deserializer deserializer(message, encoding);
  std::vector<NamedPart> parts = part_type == kJointPartType
                                     ? take_joints(deserializer, encoding)
                                     : take_transforms(deserializer, encoding);
  deserializer.require_end();
  return parts;
}

}  // namespace hil::sim::formats::ros
