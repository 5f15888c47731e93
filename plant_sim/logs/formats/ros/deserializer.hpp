#pragma once

#include "plant_sim/logs/byte_reader.hpp"
#include "plant_sim/logs/formats/ros/layout.hpp"

namespace hil::sim::formats::ros {

/// Takes the values of one message in their order. Throws FormatError where it is too short.
class Deserializer {
 public:
  Deserializer(std::string_view message, Encoding encoding);

  /// Appends the columns of these steps.
  void follow(std::span<const Step> steps, std::vector<double>& row);

  double take_number(NumberType type);
  std::uint32_t take_count();
  std::string_view take_string();

  /// Throws FormatError where more of the message is left.
  void require_end() const;

 private:
  std::string_view take_aligned(std::size_t size, std::uint64_t count);

  ByteReader bytes_;
  bool is_cdr_;
  bool is_big_endian_ = false;
  std::size_t size_ = 0;
};

}  // namespace hil::sim::formats::ros
