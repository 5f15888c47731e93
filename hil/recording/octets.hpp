#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>

// The fields that MCAP and CDR are both made of.
namespace hil {

static_assert(std::endian::native == std::endian::little, "numbers are copied as they lie");

template <typename T>
concept Arithmetic = std::is_arithmetic_v<T>;

class OctetWriter {
 public:
  template <Arithmetic... Numbers>
  void put(Numbers... values) {
    (put_raw({reinterpret_cast<const char*>(&values), sizeof values}), ...);
  }

  void put_doubles(std::span<const double> values) {
    put_raw({reinterpret_cast<const char*>(values.data()), values.size_bytes()});
  }

  void put_raw(std::string_view octets) { octets_.append(octets); }

  /// With its length before it, in four octets.
  void put_sized(std::string_view octets) {
    put(static_cast<std::uint32_t>(octets.size()));
    put_raw(octets);
  }

  std::string_view view() const { return octets_; }
  std::uint64_t size() const { return octets_.size(); }
  void clear() { octets_.clear(); }

 private:
  std::string octets_;
};

/// What was read is not what its format says it must be.
class FormatError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class OctetReader {
 public:
  explicit OctetReader(std::string_view octets = {}) : rest_(octets) {}

  template <Arithmetic Number>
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

  std::string_view take_sized() { return take_raw(take<std::uint32_t>()); }
  std::string_view rest() const { return rest_; }

 private:
  std::string_view rest_;
};

}  // namespace hil
