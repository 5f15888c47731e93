#pragma once

#include <string>

#include "plant_sim/logs/byte_reader.hpp"
#include "plant_sim/logs/formats/common/limits.hpp"

namespace hil::sim::formats {

inline void enforce(const Limit& limit, std::uint64_t amount) {
  if (amount > limit.most) throw FormatError(std::string(limit.complaint));
}

/// A little-endian number, at any alignment.
template <typename Number>
Number load(const char* bytes) {
  Number value{};
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

}  // namespace hil::sim::formats
