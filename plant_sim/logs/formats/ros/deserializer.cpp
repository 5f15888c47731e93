#include "plant_sim/logs/formats/ros/deserializer.hpp"

#include <algorithm>

// ROS 1 packs little-endian numbers with no gaps. ROS 2 uses plain CDR, from the OMG's DDS-XTypes:
// four bytes give the byte order, and from their end each number is aligned to its size. In both,
// a string or a sequence has its length before it in four bytes.
namespace hil::sim::formats::ros {

Deserializer::Deserializer(std::string_view message, Encoding encoding)
    : bytes_(message), is_cdr_(encoding == Encoding::kCdr) {
  if (is_cdr_) {
    const std::string_view encapsulation = bytes_.take_raw(4);
    if (encapsulation[0] != 0 || (encapsulation[1] != 0 && encapsulation[1] != 1))
      throw FormatError("it is not in plain CDR");
    is_big_endian_ = encapsulation[1] == 0;
  }
  size_ = bytes_.rest().size();
}

void Deserializer::follow(std::span<const Step> steps, std::vector<double>& row) {
  for (const Step& step : steps) {
    if (step.kind == Step::Kind::kColumn) {
      row.push_back(take_number(step.type));
      continue;
    }
    const std::uint64_t count = step.count ? *step.count : take_count();
    if (step.kind == Step::Kind::kSkippedNumbers) take_aligned(size_of(step.type), count);
    if (step.kind == Step::Kind::kSkippedString) bytes_.take_raw(count);
    for (std::uint64_t i = 0; i < count && !step.group.empty(); ++i) follow(step.group, row);
  }
}

double Deserializer::take_number(NumberType type) {
  const std::string_view bytes = take_aligned(size_of(type), 1);
  if (!is_big_endian_) return load_number(type, bytes.data());
  std::array<char, sizeof(double)> reversed{};
  std::ranges::reverse_copy(bytes, reversed.begin());
  return load_number(type, reversed.data());
}

std::uint32_t Deserializer::take_count() {
  return static_cast<std::uint32_t>(take_number(NumberType::kUint32));
}

std::string_view Deserializer::take_string() {
  const std::string_view text = bytes_.take_raw(take_count());
  return text.substr(0, text.find('\0'));
}

// CDR may be padded to a multiple of four bytes.
void Deserializer::require_end() const {
  if (bytes_.rest().size() >= (is_cdr_ ? 4 : 1)) throw FormatError("it is longer than its type");
}

std::string_view Deserializer::take_aligned(std::size_t size, std::uint64_t count) {
  const std::size_t offset = size_ - bytes_.rest().size();
  if (is_cdr_ && count > 0) bytes_.take_raw((0 - offset) & (size - 1));
  return bytes_.take_raw(size * count);
}

}  // namespace hil::sim::formats::ros
