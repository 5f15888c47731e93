#pragma once

#include "adapters/links/custom/description.hpp"

// One number of a message, to the wire and back.
namespace hil::links::custom {

/// Scales, limits and rounds a value, and appends it. A time or a sequence number overflows, as a
/// counter does, and anything else saturates. An integer has no NaN, and takes zero for it.
void write_value(const Field& field, double value, bool is_binary64,
                 std::vector<std::uint8_t>& bytes);

/// Appends a number that already fits its coding.
void write_number(const Coding& coding, double number, std::vector<std::uint8_t>& bytes);

struct ReadNumber {
  Match match;
  double number = 0;  ///< As it is on the wire.
};

ReadNumber read_number(const Coding& coding, Bytes bytes, bool is_final);

inline double value_of(const Field& field, double number) {
  return (number - field.offset) / field.factor;
}

}  // namespace hil::links::custom
