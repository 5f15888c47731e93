#pragma once

#include <cstdint>
#include <span>
#include <vector>

// The debugger serves 32-bit little-endian targets.
namespace hil::links::debug {

using Address = std::uint32_t;
using Bytes = std::span<const std::uint8_t>;
using Buffer = std::vector<std::uint8_t>;

inline constexpr std::uint32_t kWord = 4;

struct Range {
  Address start = 0;
  std::uint32_t size = 0;

  Address end() const { return start + size; }
  bool contains(Address address) const { return address - start < size; }
};

/// Of at most eight bytes.
inline std::uint64_t number_in(Bytes bytes) {
  std::uint64_t number = 0;
  for (std::size_t i = bytes.size(); i-- > 0;) number = number << 8 | bytes[i];
  return number;
}

inline Buffer bytes_of(std::uint64_t number, std::size_t size) {
  Buffer bytes(size);
  for (std::uint8_t& byte : bytes) {
    byte = static_cast<std::uint8_t>(number);
    number >>= 8;
  }
  return bytes;
}

}  // namespace hil::links::debug
