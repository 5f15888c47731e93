#pragma once

#include <string>
#include <utility>

#include "plant_sim/logs/byte_reader.hpp"

// The fields that MCAP and CDR are both made of.
namespace hil {

class ByteWriter {
 public:
  template <Arithmetic... Numbers>
  void put(Numbers... values) {
    char* place = extend((sizeof values + ...));
    ((std::memcpy(place, &values, sizeof values), place += sizeof values), ...);
  }

  // For a few values, a loop beats a call of memcpy.
  void put_doubles(std::span<const double> values) {
    for (const double value : values) put(value);
  }

  void put_raw(std::string_view bytes) { bytes.copy(extend(bytes.size()), bytes.size()); }

  /// With its length before it, in four bytes.
  void put_sized(std::string_view bytes) {
    put(static_cast<std::uint32_t>(bytes.size()));
    put_raw(bytes);
  }

  std::string_view view() const { return {room_.data(), size_}; }
  std::uint64_t size() const { return size_; }
  void clear() { size_ = 0; }

 private:
  char* extend(std::size_t bytes) {
    if (size_ + bytes > room_.size()) room_.resize((size_ + bytes) * 3 / 2);
    return room_.data() + std::exchange(size_, size_ + bytes);
  }

  std::string room_;
  std::size_t size_ = 0;
};

// Released names.
using OctetWriter = ByteWriter;
using OctetReader = ByteReader;

}  // namespace hil
