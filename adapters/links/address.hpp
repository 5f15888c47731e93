#pragma once

#include <map>
#include <stdexcept>
#include <string_view>

#include "adapters/links/route.hpp"

namespace hil::links {

/// The text does not name a target.
class AddressError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

inline constexpr std::string_view kNativeTarget = "native";

/// A link to any target of docs/targets.md. Nothing is opened or started until its run starts.
std::unique_ptr<Link> make_link(std::string_view target, Protocol protocol = Protocol::kBinary);

/// The same in two steps, for any target but native.
Route route_to(std::string_view target, Protocol protocol = Protocol::kBinary);
std::unique_ptr<Link> make_link(Route route);

/// For a protocol that can use several links to one target. Each route has a name of its own.
std::unique_ptr<Link> make_link(std::vector<Route> routes);

/// HOST:PORT, with an IPv6 host in brackets. With no host it is on loopback.
UdpAddress parse_udp_address(std::string_view text);

/// These two each give their part of PATH[?KEY=VALUE&...].
SerialAddress parse_serial_address(std::string_view text);
SerialOptions parse_serial_options(std::string_view text);

/// The KEY=VALUE pairs after the first question mark. Any key but these is refused.
using Query = std::map<std::string_view, std::string_view>;
Query parse_query(std::string_view text, std::initializer_list<std::string_view> keys);

/// The same where there are also flags, which stand alone.
Query parse_query(std::string_view text, std::initializer_list<std::string_view> keys,
                  std::initializer_list<std::string_view> flags);

/// A whole number above zero.
int parse_count(const Query& query, std::string_view key, int fallback);

}  // namespace hil::links
