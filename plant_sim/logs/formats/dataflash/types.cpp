#include "plant_sim/logs/formats/dataflash/types.hpp"

#include <bit>

#include <fmt/format.h>

#include "plant_sim/logs/formats/common/meanings.hpp"
#include "plant_sim/logs/formats/common/text.hpp"

namespace hil::sim::formats::dataflash {
namespace {

struct Letter {
  char letter;
  NumberType type;
  double scale = 1;
  std::size_t count = 1;
  bool is_text = false;
};

/// The table at the top of ArduPilot's LogStructure.h.
constexpr auto kLetters = std::to_array<Letter>({
    {'b', NumberType::kInt8},
    {'B', NumberType::kUint8},
    {'M', NumberType::kUint8},
    {'h', NumberType::kInt16},
    {'H', NumberType::kUint16},
    {'i', NumberType::kInt32},
    {'I', NumberType::kUint32},
    {'q', NumberType::kInt64},
    {'Q', NumberType::kUint64},
    {'g', NumberType::kFloat16},
    {'f', NumberType::kFloat32},
    {'d', NumberType::kFloat64},
    {'c', NumberType::kInt16, 1e-2},
    {'C', NumberType::kUint16, 1e-2},
    {'e', NumberType::kInt32, 1e-2},
    {'E', NumberType::kUint32, 1e-2},
    {'L', NumberType::kInt32, 1e-7},
    {'a', NumberType::kInt16, 1, 32},
    {'n', NumberType::kUint8, 1, 4, true},
    {'N', NumberType::kUint8, 1, 16, true},
    {'Z', NumberType::kUint8, 1, 64, true},
});

const Letter& find_letter(char letter) {
  const auto* const found = std::ranges::find(kLetters, letter, &Letter::letter);
  if (found == kLetters.end())
    throw FormatError(fmt::format("the format character '{}' is not known", letter));
  return *found;
}

// A multiplier applies to the raw number, so it repeats the scale of a letter that has one. Where
// the two differ the letter is right, as pymavlink also takes it.
void add_member(std::string_view label, const Letter& letter, MemberUnit unit, Type& type) {
  const double scale = letter.scale != 1 ? letter.scale : unit.multiplier;
  if (letter.letter == 'L') unit.name = "deg";
  const std::size_t first = type.topic.columns.size();
  for (std::size_t i = 0; i < letter.count; ++i) {
    type.topic.columns.push_back(
        {letter.count == 1 ? std::string(label) : fmt::format("{}[{}]", label, i), unit.name});
    type.layout.columns.push_back({type.size + i * size_of(letter.type), letter.type, scale});
  }
  if (letter.count > 1) add_field_from(first, std::string(label), type.topic);
  if (unit.is_instance && size_of(letter.type) == 1) type.instance_offset = type.size;
}

/// Such as Gyr, of GyrX, GyrY and GyrZ.
void add_vectors(LogTopic& topic) {
  for (std::size_t x = 0; x < topic.columns.size(); ++x) {
    const std::string& name = topic.columns[x].name;
    if (name.size() < 2 || !name.ends_with('X')) continue;
    const std::string stem = name.substr(0, name.size() - 1);
    const std::optional<std::size_t> y = find_column(topic, stem + 'Y');
    const std::optional<std::size_t> z = find_column(topic, stem + 'Z');
    if (y && z && !find_column(topic, stem)) topic.fields.push_back({stem, {x, *y, *z}});
  }
}

bool find_time(Type& type) {
  // In the GPS messages of old logs TimeMS is the time of the week, and T is the board's clock.
  const bool is_old_gps = find_column(type.topic, "Week").has_value();
  for (const auto& [label, ticks_per_s] :
       {std::pair{"TimeUS", 1e6L}, {is_old_gps ? "T" : "TimeMS", 1e3L}}) {
    const std::optional<std::size_t> column = find_column(type.topic, label);
    if (!column || type.layout.columns[*column].type > NumberType::kUint64) continue;
    type.layout.columns[*column].scale = 1;
    type.topic.columns[*column].unit = ticks_per_s == 1e6L ? "us" : "ms";
    type.layout.time = type.layout.columns[*column];
    type.layout.ticks_per_s = ticks_per_s;
    return true;
  }
  return false;
}

template <typename Number>
void append(Number number, std::string& body) {
  body.append(std::bit_cast<std::array<char, sizeof number>>(number).data(), sizeof number);
}

bool pack_cell(const Letter& letter, std::string_view cell, std::string& body) {
  const std::size_t end = body.size() + letter.count * size_of(letter.type);
  const std::optional<double> value = to_number<double>(cell);
  if (letter.is_text) {
    body += cell;
  } else if (!value || letter.count > 1 || letter.type == NumberType::kFloat16) {
    // A flight mode is written by its name. Arrays and half floats are not restored.
    if (letter.letter != 'M') return false;
  } else if (letter.type == NumberType::kFloat64) {
    append(*value, body);
  } else if (letter.type == NumberType::kFloat32) {
    append(static_cast<float>(*value), body);
  } else if (std::abs(*value / letter.scale) < 0x1p63) {
    append(std::llround(*value / letter.scale), body);  // Its low bytes come first.
  } else {
    return false;
  }
  body.resize(end);
  return true;
}

}  // namespace

bool pack_text(const Format& format, std::string_view cells, std::string& body) {
  body.clear();
  for (const char name : format.letters) {
    const auto* const letter = std::ranges::find(kLetters, name, &Letter::letter);
    if (letter == kLetters.end()) return false;
    if (!pack_cell(*letter, trimmed(take_until(cells, ',')), body)) return false;
  }
  return kHeaderBytes + body.size() == format.size;
}

std::optional<Type> lay_out(std::size_t id, const Format& format, const Units& units) {
  Type type;
  type.topic.name = format.name;
  std::string_view labels = format.labels;
  for (std::size_t member = 0; member < format.letters.size(); ++member) {
    const Letter& letter = find_letter(format.letters[member]);
    const std::string_view label = trimmed(take_until(labels, ','));
    if (!letter.is_text && !label.empty())
      add_member(label, letter, units.of_member(id, member), type);
    type.size += letter.count * size_of(letter.type);
  }
  if (kHeaderBytes + type.size != format.size)
    throw FormatError("its format characters do not add up to its length");
  add_vectors(type.topic);
  return find_time(type) ? std::optional(std::move(type)) : std::nullopt;
}

}  // namespace hil::sim::formats::dataflash
