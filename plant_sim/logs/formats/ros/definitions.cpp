#include "plant_sim/logs/formats/ros/definitions.hpp"

#include <utility>

#include <fmt/format.h>

#include "plant_sim/logs/formats/common/bytes.hpp"
#include "plant_sim/logs/formats/common/text.hpp"
#include "plant_sim/logs/formats/ros/known_types.hpp"

namespace hil::sim::formats::ros {
namespace {

std::string full_type_name(std::string_view type, std::string_view package) {
  if (type == "Header") return "std_msgs/Header";
  if (type == "time") return "builtin_interfaces/Time";
  if (type == "duration") return "builtin_interfaces/Duration";
  if (type.find('/') != std::string_view::npos) return short_type_name(type);
  const bool is_built_in = type == "string" || type == "wstring" || find_number_type(type, {});
  return is_built_in ? std::string(type) : fmt::format("{}/{}", package, type);
}

/// "TYPE NAME", perhaps with a default value after it. Nothing for a constant, "TYPE NAME=VALUE".
/// The type may end in a bound as in "string<=8", and then in "[3]", "[]" or "[<=3]".
std::optional<Member> parse_member(std::string_view line, std::string_view package) {
  std::string_view type = line.substr(0, line.find_first_of(" \t"));
  const std::string_view rest = trimmed(line.substr(type.size()));
  const std::string_view name = rest.substr(0, rest.find_first_of(" \t="));
  if (trimmed(rest.substr(name.size())).starts_with('=')) return std::nullopt;
  enforce(kNameBytes, std::max(type.size(), name.size()));
  if (name.empty()) throw FormatError(fmt::format("the member of type {} has no name", type));

  const bool has_brackets = type.find('[') != std::string_view::npos;
  std::string_view element = take_until(type, '[');
  Member member{std::string(name), full_type_name(take_until(element, '<'), package)};
  if (!has_brackets) return member;

  const std::string_view length = take_until(type, ']');
  member.shape = Member::Shape::kSequence;
  if (length.empty() || length.starts_with("<=")) return member;
  const std::optional<std::uint32_t> count = to_number<std::uint32_t>(length);
  if (!count) throw FormatError(fmt::format("the length of {} is not valid", name));
  member.shape = Member::Shape::kArray;
  member.length = *count;
  return member;
}

}  // namespace

Definitions::Definitions(std::string_view type, std::string_view text, Encoding encoding) {
  if (!text.empty()) add(short_type_name(type), text);
  add("std_msgs/Header", encoding == Encoding::kRos1 ? kRos1Header : kRos2Header);
  add("builtin_interfaces/Time", encoding == Encoding::kRos1 ? kRos1Time : kRos2Time);
  add("", kKnownTypes);
}

const std::vector<Member>& Definitions::members_of(const std::string& type) const {
  const auto found = types_.find(type);
  if (found == types_.end() || type.empty())
    throw FormatError(fmt::format(
        R"(the bag does not define the type "{}". Put its .msg file beside the bag)", type));
  return found->second;
}

// Of two definitions of a type the first holds, so the bag's own come before those that are known.
void Definitions::add(std::string type, std::string_view text) {
  std::vector<Member> members;
  while (!text.empty()) {
    std::string_view line = take_until(text, '\n');
    line = trimmed(take_until(line, '#'));
    if (line.empty() || line.starts_with("==")) continue;
    if (line.starts_with("MSG:")) {
      enforce(kNameBytes, line.size());
      types_.emplace(std::exchange(type, short_type_name(trimmed(line.substr(4)))),
                     std::exchange(members, {}));
    } else if (auto member = parse_member(line, std::string_view(type).substr(0, type.find('/')))) {
      members.push_back(std::move(*member));
      enforce(kMemberCount, ++member_count_);
    }
  }
  types_.emplace(std::move(type), std::move(members));
}

std::optional<NumberType> find_number_type(std::string_view type, Encoding encoding) {
  using enum NumberType;
  static const std::map<std::string_view, NumberType> types{
      {"int8", kInt8},       {"uint8", kUint8},     {"int16", kInt16}, {"uint16", kUint16},
      {"int32", kInt32},     {"uint32", kUint32},   {"int64", kInt64}, {"uint64", kUint64},
      {"float32", kFloat32}, {"float64", kFloat64}, {"bool", kUint8},  {"char", kUint8}};
  if (type == "byte") return encoding == Encoding::kRos1 ? kInt8 : kUint8;
  const auto found = types.find(type);
  return found == types.end() ? std::nullopt : std::optional(found->second);
}

std::string short_type_name(std::string_view type) {
  constexpr std::string_view kMiddle = "/msg";
  std::string name(type);
  const std::size_t middle = name.find("/msg/");
  return middle == std::string::npos ? name : name.erase(middle, kMiddle.size());
}

}  // namespace hil::sim::formats::ros
