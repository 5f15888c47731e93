#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <stdexcept>
#include <string_view>
#include <type_traits>

namespace hil {

static_assert(std::endian::native == std::endian::little, "numbers are copied as they lie");

template <typename T>
concept Arithmetic = std::is_arithmetic_v<T>;

/// What was read is not what its format says it must be. Whoever knows the file and the place adds
/// them to the message.
class FormatError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Takes little-endian fields from the front of a record. Throws FormatError where it is too short.
class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes = {}) : rest_(bytes) {}

  template <typename Number>
  Number take() {
    Number value{};
    std::memcpy(&value, take_raw(sizeof value).data(), sizeof value);
    return value;
  }

  void take_doubles(std::span<double> values) {
    for (double& value : values) value = take<double>();
  }

  std::string_view take_raw(std::uint64_t size) {
    if (size > rest_.size()) throw FormatError("a field runs past the end of its record");
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }

  /// Bytes that have their count before them.
  template <typename Count = std::uint32_t>
  std::string_view take_sized() {
    return take_raw(take<Count>());
  }

  std::string_view rest() const { return rest_; }
  bool is_at_end() const { return rest_.empty(); }

 private:
  std::string_view rest_;
};

}  // namespace hil
