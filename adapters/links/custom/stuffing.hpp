#pragma once

#include "adapters/links/custom/description.hpp"

// SLIP (RFC 1055) and COBS (Cheshire and Baker, 1999), which keep a delimiter out of a message.
namespace hil::links::custom {

constexpr std::uint8_t delimiter_of(Stuffing stuffing) {
  return stuffing == Stuffing::kSlip ? 0xC0 : 0;
}

/// Appends the message with its delimiters.
void stuff(Stuffing stuffing, Bytes message, std::vector<std::uint8_t>& frame);

/// From what lies between two delimiters. False where that is malformed.
bool unstuff(Stuffing stuffing, Bytes frame, std::vector<std::uint8_t>& message);

}  // namespace hil::links::custom
