#include "plant_sim/logs/formats/ulog/types.hpp"

#include <fmt/format.h>

#include "plant_sim/logs/formats/common/meanings.hpp"
#include "plant_sim/logs/formats/common/text.hpp"

namespace hil::sim::formats::ulog {
namespace {

constexpr Limit kMessageBytes{65'533, "a type is larger than a message can be"};

std::optional<NumberType> find_number_type(std::string_view name) {
  using enum NumberType;
  static const std::map<std::string_view, NumberType> types{
      {"int8_t", kInt8},   {"uint8_t", kUint8},   {"int16_t", kInt16}, {"uint16_t", kUint16},
      {"int32_t", kInt32}, {"uint32_t", kUint32}, {"int64_t", kInt64}, {"uint64_t", kUint64},
      {"float", kFloat32}, {"double", kFloat64},  {"bool", kUint8},    {"char", kUint8}};
  const auto found = types.find(name);
  return found == types.end() ? std::nullopt : std::optional(found->second);
}

struct Member {
  std::string_view type;
  std::optional<std::uint16_t> array_length;
  std::string_view name;
};

/// "TYPE NAME" or "TYPE[LENGTH] NAME".
Member parse_member(std::string_view text) {
  enforce(kNameBytes, text.size());
  std::string_view type = take_until(text, ' ');
  Member member{take_until(type, '['), std::nullopt, text};
  if (!type.empty()) {
    member.array_length = to_number<std::uint16_t>(take_until(type, ']'));
    if (!member.array_length) throw FormatError("an array's length is not a number below 65536");
  }
  return member;
}

class Flattener {
 public:
  explicit Flattener(const Types& types) : types_(types) {}

  FlatType flatten(std::string_view type) && {
    add_members(type, "", 0);
    return std::move(flat_);
  }

 private:
  void add_members(std::string_view type, const std::string& prefix, std::size_t depth) {
    enforce(kNestingDepth, depth);
    for (std::string_view members = types_.members_of(type); !members.empty();) {
      const Member member = parse_member(take_until(members, ';'));
      const std::size_t first_column = flat_.topic.columns.size();
      const std::string name = prefix + std::string(member.name);
      add_member(member, name, depth);
      if (member.array_length && find_number_type(member.type))
        add_field_from(first_column, name, flat_.topic);
      if (depth == 0 && !is_padding(member)) flat_.unpadded_size = flat_.size;
    }
  }

  void add_member(const Member& member, const std::string& name, std::size_t depth) {
    enforce(kMemberCount, ++member_count_);
    enforce(kNameBytes, name.size());
    const std::optional<NumberType> number = find_number_type(member.type);
    const std::size_t length = member.array_length.value_or(1);
    if (number && (is_padding(member) || member.type == "char" || length > kLongestArrayOfColumns))
      return grow(length * size_of(*number));

    for (std::size_t i = 0; i < length; ++i) {
      if (i > 0) enforce(kMemberCount, ++member_count_);
      const std::string element = member.array_length ? fmt::format("{}[{}]", name, i) : name;
      if (number) {
        flat_.topic.columns.push_back({element});
        flat_.layout.columns.push_back({flat_.size, *number});
        grow(size_of(*number));
      } else {
        add_members(member.type, element + '.', depth + 1);
      }
    }
  }

  static bool is_padding(const Member& member) {
    return member.name.starts_with("_padding") && find_number_type(member.type);
  }

  void grow(std::size_t bytes) { enforce(kMessageBytes, flat_.size += bytes); }

  const Types& types_;
  FlatType flat_;
  std::size_t member_count_ = 0;
};

}  // namespace

void Types::define(std::string_view definition) {
  constexpr std::size_t kLeastCost = 128;  // Of a node of the map.
  enforce(kDefinitionBytes, bytes_ += std::max(definition.size(), kLeastCost));
  const std::string_view name = take_until(definition, ':');
  members_.emplace(name, definition);
}

std::string_view Types::members_of(std::string_view name) const {
  const auto found = members_.find(name);
  if (found == members_.end()) throw FormatError(fmt::format("the type {} is not defined", name));
  return found->second;
}

FlatType Types::flatten(std::string_view name) const {
  FlatType flat = Flattener(*this).flatten(name);
  const std::optional<std::size_t> stamp = find_column(flat.topic, "timestamp");
  if (!stamp) throw FormatError("it has no timestamp");
  flat.layout.time = flat.layout.columns[*stamp];
  if (flat.layout.time.type > NumberType::kUint64) throw FormatError("its timestamp is no integer");

  // The specification has a time stamp of one byte in milliseconds, and any other in microseconds.
  const bool is_one_byte = flat.layout.time.type == NumberType::kUint8;
  flat.layout.ticks_per_s = is_one_byte ? 1e3L : 1e6L;
  flat.topic.columns[*stamp].unit = is_one_byte ? "ms" : "us";
  return flat;
}

}  // namespace hil::sim::formats::ulog
