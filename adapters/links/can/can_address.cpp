#include "adapters/links/can/can_address.hpp"

#include <algorithm>
#include <charconv>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "adapters/agent/hil_isotp.h"
#include "adapters/links/address.hpp"
#include "adapters/links/transports/ports.hpp"

namespace hil::links {
namespace {

std::uint32_t id_in(const Query& query, std::string_view key, std::uint32_t fallback) {
  if (!query.contains(key)) return fallback;
  if (const std::optional<std::uint32_t> id = parse_can_id(query.at(key))) return *id;
  throw AddressError(
      fmt::format("{}={}: give an identifier of up to 29 bits, such as 0x6E0", key, query.at(key)));
}

CanAddress address_in(const Query& query, int bitrate) {
  CanAddress address{{},
                     {parse_count(query, "bitrate", bitrate), parse_count(query, "data_bitrate", 0),
                      query.contains("fd")},
                     id_in(query, "to_target", HIL_CAN_TO_TARGET),
                     id_in(query, "to_bench", HIL_CAN_TO_BENCH)};
  if (address.to_target == address.to_bench)
    throw AddressError("to_target and to_bench must differ");
  if (address.settings.data_bitrate != 0 && !address.settings.is_fd)
    throw AddressError("data_bitrate is for CAN FD. Add fd");
  address.settings.is_extended = ((address.to_target | address.to_bench) & kExtendedId) != 0;
  return address;
}

}  // namespace

std::optional<std::uint32_t> parse_can_id(std::string_view text) {
  const bool is_hex = text.starts_with("0x") || text.starts_with("0X");
  if (is_hex) text.remove_prefix(2);
  std::uint32_t id = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), id, is_hex ? 16 : 10);
  if (error != std::errc() || end != text.end() || id > kHighestExtendedId) return std::nullopt;
  return id > kHighestStandardId || (is_hex && text.size() == 8) ? id | kExtendedId : id;
}

CanAddress parse_can_address(std::string_view text) {
  const std::string interface(text.substr(0, text.find('?')));
  if (interface.empty() || interface.size() > 15)
    throw AddressError("can: needs the name of an interface, such as can0");
  CanAddress address = address_in(
      parse_query(text, {"to_target", "to_bench", "bitrate", "data_bitrate"}, {"fd"}), 0);
  address.open = [interface, is_fd = address.settings.is_fd] {
    return open_socket_can(interface, is_fd);
  };
  address.is_virtual = interface.starts_with("vcan");
  return address;
}

CanAddress parse_slcan_address(std::string_view text) {
  const Query query = parse_query(text, {"to_target", "to_bench", "bitrate", "baud"}, {"fd"});
  const SerialAddress port{std::string(text.substr(0, text.find('?'))),
                           parse_count(query, "baud", SerialAddress().baud)};
  if (port.path.empty()) throw AddressError("slcan: needs the path of the adapter's port");
  if (query.contains("fd")) throw AddressError("SLCAN has no CAN FD. Use can:INTERFACE?fd");
  CanAddress address = address_in(query, 500'000);
  const int bitrate = address.settings.bitrate;
  if (std::ranges::count(kSlcanBitrates, bitrate) == 0)
    throw AddressError(
        fmt::format("bitrate={}: choose from {}", bitrate, fmt::join(kSlcanBitrates, ", ")));
  address.open = [=] { return open_slcan(open_serial(port, {.wait_s = 3}), bitrate); };
  address.is_virtual = is_pseudo_terminal(port.path);
  // No bus lies behind a pseudo-terminal.
  if (address.is_virtual && !query.contains("bitrate")) address.settings.bitrate = 0;
  return address;
}

}  // namespace hil::links
