#pragma once

#include <stdexcept>
#include <string_view>

#include "adapters/links/link.hpp"
#include "adapters/links/transports/transport.hpp"

namespace hil::links {

enum class Protocol { kBinary, kText };

/// The text does not name a target.
class AddressError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

inline constexpr std::string_view kNativeTarget = "native";

/// A link to native, udp://HOST:PORT, serial:PATH[?baud=N] or exec:COMMAND. Nothing is opened or
/// started until its run starts.
std::unique_ptr<Link> make_link(std::string_view target, Protocol protocol = Protocol::kBinary);

/// HOST:PORT, with an IPv6 host in brackets.
UdpAddress parse_udp_address(std::string_view text);

/// PATH[?baud=N]
SerialAddress parse_serial_address(std::string_view text);

}  // namespace hil::links
