#pragma once

#include "adapters/links/can/can_bus.hpp"

namespace hil::links {

struct CanAddress {
  std::function<std::unique_ptr<CanBus>()> open;
  CanSettings settings;
  std::uint32_t to_target = 0;  ///< These two are the identifiers for ISO-TP.
  std::uint32_t to_bench = 0;
  bool is_virtual = false;  ///< Its other nodes are programs on this machine.
};

/// INTERFACE[?OPTIONS] and PATH[?OPTIONS]. They throw AddressError.
CanAddress parse_can_address(std::string_view text);
CanAddress parse_slcan_address(std::string_view text);

/// In decimal, or in hexadecimal after "0x". One that is over 11 bits, or has eight hexadecimal
/// digits, is extended.
std::optional<std::uint32_t> parse_can_id(std::string_view text);

}  // namespace hil::links
