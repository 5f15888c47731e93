#pragma once

#include <string_view>

#include "adapters/links/port/frame_scanner.hpp"

namespace hil::links::custom {

struct Checksum {
  std::string_view name;
  std::size_t size;    ///< In bytes.
  bool is_big_endian;  ///< As it is usually sent.
  std::uint32_t (*of)(Bytes bytes);
};

inline constexpr std::string_view kNmeaChecksum = "nmea";

std::span<const Checksum> checksums();

/// Case and punctuation do not count, so "CRC-16/MODBUS" is crc16_modbus. Null for any other name.
const Checksum* find_checksum(std::string_view name);

}  // namespace hil::links::custom
