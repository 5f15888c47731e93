#pragma once

#include <boost/asio/io_context.hpp>
#include <fmt/format.h>

#include "adapters/links/transports/transport.hpp"

// What UDP and TCP share.
namespace hil::links {

enum class SocketRole { kCaller, kListener };

inline std::string url_of(std::string_view scheme, const HostAndPort& address) {
  const auto& [host, port] = address;
  const bool is_ipv6 = host.find(':') != std::string::npos;
  return fmt::format("{}://{}:{}", scheme, is_ipv6 ? fmt::format("[{}]", host) : host, port);
}

/// Boards seldom speak IPv6, so a name that has both kinds of address means its IPv4 one.
template <typename IpProtocol>
typename IpProtocol::endpoint resolve(boost::asio::io_context& context,
                                      const HostAndPort& address) {
  using Resolver = typename IpProtocol::resolver;
  const auto found = Resolver(context).resolve(address.host, std::to_string(address.port),
                                               Resolver::numeric_service);
  for (const auto& entry : found) {
    if (entry.endpoint().address().is_v4()) return entry.endpoint();
  }
  return found.begin()->endpoint();
}

}  // namespace hil::links
