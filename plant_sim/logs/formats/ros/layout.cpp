#include "plant_sim/logs/formats/ros/layout.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "plant_sim/logs/formats/common/meanings.hpp"

namespace hil::sim::formats::ros {
namespace {

/// Arrays of types hold such things as the detections of a radar, and soon make too many columns.
constexpr std::size_t kLongestArrayOfTypes = 16;

class LayoutBuilder {
 public:
  LayoutBuilder(const Definitions& definitions, Encoding encoding)
      : definitions_(definitions), encoding_(encoding) {}

  Layout build(const std::string& type) && {
    add_members(type, "", 0);
    return std::move(layout_);
  }

 private:
  void add_members(const std::string& type, const std::string& prefix, std::size_t depth) {
    for (const Member& member : enter(type, depth, layout_.steps)) {
      const std::string name = prefix + member.name;
      enforce(kNameBytes, name.size());
      const bool is_number = find_number_type(member.type, encoding_).has_value();
      const std::size_t first_column = layout_.topic.columns.size();
      if (member.shape == Member::Shape::kSequence || member.type == "string" ||
          member.length > (is_number ? kLongestArrayOfColumns : kLongestArrayOfTypes)) {
        skip_member(member, depth, layout_.steps);
      } else if (member.shape == Member::Shape::kSingle) {
        add_element(member.type, name, depth);
      } else {
        for (std::size_t i = 0; i < member.length; ++i)
          add_element(member.type, fmt::format("{}[{}]", name, i), depth);
        if (is_number) add_field_from(first_column, name, layout_.topic);
      }
    }
  }

  void add_element(const std::string& type, const std::string& name, std::size_t depth) {
    enforce(kMemberCount, ++member_count_);
    if (const std::optional<NumberType> number = find_number_type(type, encoding_)) {
      layout_.topic.columns.push_back({name});
      layout_.steps.push_back({Step::Kind::kColumn, *number});
      return;
    }
    const std::size_t first = layout_.topic.columns.size();
    add_members(type, name + '.', depth + 1);
    if (has_just(first, name, "xyz")) add_field_from(first, name, layout_.topic);
    if (has_just(first, name, "xyzw"))
      layout_.topic.fields.push_back({name, {first + 3, first, first + 1, first + 2}});
  }

  /// Whether the columns from `first` on are the members with these letters as their names.
  bool has_just(std::size_t first, const std::string& name, std::string_view letters) const {
    return std::ranges::equal(
        std::span(layout_.topic.columns).subspan(first), letters,
        [&](const LogColumn& column, char letter) { return column.name == name + '.' + letter; });
  }

  // Each step that is added takes at least a byte, so a message's size bounds the work on it.
  void skip_member(const Member& member, std::size_t depth, std::vector<Step>& steps) {
    enforce(kMemberCount, ++member_count_);
    Step step{Step::Kind::kSkippedGroups};
    if (member.shape != Member::Shape::kSequence) step.count = member.length;
    if (const std::optional<NumberType> number = find_number_type(member.type, encoding_)) {
      step.kind = Step::Kind::kSkippedNumbers;
      step.type = *number;
    } else if (member.type == "string") {
      step.group.push_back({Step::Kind::kSkippedString});
    } else {
      for (const Member& inner : enter(member.type, depth + 1, step.group))
        skip_member(inner, depth + 1, step.group);
      if (step.group.empty() && step.count) return;
    }
    if (step.count != 0) steps.push_back(std::move(step));
  }

  const std::vector<Member>& enter(const std::string& type, std::size_t depth,
                                   std::vector<Step>& steps) const {
    enforce(kNestingDepth, depth);
    if (type == "wstring") throw FormatError("it has a wstring, whose encoding varies");
    const std::vector<Member>& members = definitions_.members_of(type);
    // ROS 2 gives a type with no members one byte, as a structure in IDL cannot be empty.
    if (members.empty() && encoding_ == Encoding::kCdr)
      steps.push_back({Step::Kind::kSkippedNumbers, NumberType::kUint8, 1});
    return members;
  }

  const Definitions& definitions_;
  Encoding encoding_;
  Layout layout_;
  std::size_t member_count_ = 0;
};

}  // namespace

Layout lay_out(std::string_view type, const Definitions& definitions, Encoding encoding) {
  return LayoutBuilder(definitions, encoding).build(short_type_name(type));
}

}  // namespace hil::sim::formats::ros
