#include <array>

#include <fmt/format.h>

#include "adapters/links/address.hpp"
#include "adapters/links/can/can_address.hpp"
#include "adapters/links/debug/debug_server.hpp"
#include "adapters/links/emulator/emulator.hpp"
#include "adapters/links/in_process_link.hpp"
#include "adapters/links/transports/ports.hpp"
#include "adapters/links/wire_protocol.hpp"

namespace hil::links {
namespace {

using OpenSocket = std::unique_ptr<Transport> (*)(const HostAndPort&);

Route socket_route(std::string_view text, const WireProtocol& protocol, OpenSocket connect,
                   OpenSocket listen) {
  const HostAndPort address = parse_udp_address(text.substr(0, text.find('?')));
  if (address.port == 0) throw AddressError("a target cannot be at port 0");
  const OpenSocket open = parse_query(text, {}, {"listen"}).empty() ? connect : listen;
  const bool is_loopback =
      address.host.starts_with("127.") || address.host == "::1" || address.host == "localhost";
  return {[=] { return open(address); },
          {.shares_host = is_loopback, .can_restart = protocol.has_handshake}};
}

Route udp_route(std::string_view text, const WireProtocol& protocol) {
  Route route = socket_route(text, protocol, connect_udp, listen_udp);
  route.traits.is_udp = true;
  return route;
}

Route tcp_route(std::string_view text, const WireProtocol& protocol) {
  return socket_route(text, protocol, connect_tcp, listen_tcp);
}

Route bus_route(const CanAddress& address, const WireProtocol& protocol) {
  return {[address, has_identifiers = protocol.has_can_identifiers] {
            if (has_identifiers) return frames_over(address.open());
            return isotp_over(address.open(), address.to_target, address.to_bench,
                              address.settings.is_fd);
          },
          {.shares_host = address.is_virtual,
           .can_restart = protocol.has_handshake,
           .can = address.settings}};
}

Route can_route(std::string_view text, const WireProtocol& protocol) {
  return bus_route(parse_can_address(text), protocol);
}

Route slcan_route(std::string_view text, const WireProtocol& protocol) {
  return bus_route(parse_slcan_address(text), protocol);
}

Route serial_route(std::string_view text, const WireProtocol& protocol) {
  const SerialAddress address = parse_serial_address(text);
  const SerialOptions options = parse_serial_options(text);
  if (options.flow == SerialOptions::Flow::kXonXoff && !protocol.is_printable) {
    throw AddressError(fmt::format(
        "flow=xonxoff would swallow bytes of the {} protocol. Use rtscts", protocol.name));
  }
  // Neither a pseudo-terminal nor a native USB port has a speed of its own.
  const bool is_pseudo = is_pseudo_terminal(address.path);
  const bool is_limited = text.find("baud=", address.path.size()) != std::string_view::npos ||
                          !(is_pseudo || is_native_usb(address.path));
  return {[=] { return open_returning_serial(address, options); },
          {.baud = is_limited ? address.baud : 0, .shares_host = is_pseudo}};
}

Route child_route(std::string_view command, const WireProtocol& /*protocol*/) {
  if (command.empty()) throw AddressError("exec: needs a command");
  return {[command = std::string(command)] { return spawn_child(command); },
          {.shares_host = true, .is_private = true}};
}

Route emulator_route(std::string_view text, const WireProtocol& /*protocol*/) {
  return route_to_emulator(parse_emulator_address(text));
}

Route gdb_route(std::string_view text, const WireProtocol& protocol) {
  if (protocol.has_hooks) return route_to_debug_server(text);
  throw AddressError(
      "gdb:// needs --protocol symbols. With another protocol, give it as --debug-server");
}

struct Scheme {
  std::string_view prefix;
  Route (*parse)(std::string_view, const WireProtocol&);
};

constexpr std::array kSchemes{
    Scheme{"udp://", udp_route},         Scheme{"tcp://", tcp_route},
    Scheme{"serial:", serial_route},     Scheme{"can:", can_route},
    Scheme{"slcan:", slcan_route},       Scheme{"exec:", child_route},
    Scheme{"emulator:", emulator_route}, Scheme{kGdbScheme, gdb_route},
};

}  // namespace

std::unique_ptr<Transport> Route::connect(const Timeouts& timeouts) const {
  std::unique_ptr<Transport> transport = open();
  require_peer(*transport, timeouts);
  return transport;
}

void require_peer(Transport& transport, const Timeouts& timeouts) {
  if (transport.await_peer(Clock::now() + from_seconds(timeouts.connect_s))) return;
  throw NoAnswer(fmt::format("{} did not answer within {:g} s. {}", transport.name(),
                             timeouts.connect_s, transport.advice()));
}

Route route_to(std::string_view target, Protocol protocol) {
  for (const auto& [prefix, parse] : kSchemes) {
    if (!target.starts_with(prefix)) continue;
    Route route = parse(target.substr(prefix.size()), describe(protocol));
    route.traits.protocol = protocol;
    return route;
  }
  if (target.starts_with('/') || target.starts_with('.')) {
    throw AddressError(fmt::format(R"("{0}" is not a target. Did you mean "{1}:{0}"?)", target,
                                   target.starts_with("/dev/") ? "serial" : "exec"));
  }
  throw AddressError(fmt::format(R"("{}" is not a target. Give native, udp://HOST:PORT, )"
                                 "tcp://HOST:PORT, serial:PATH[?baud=N], can:INTERFACE, "
                                 "slcan:PATH, exec:COMMAND, emulator:BOARD or gdb://HOST:PORT",
                                 target));
}

std::unique_ptr<Link> make_link(Route route) {
  return make_link(std::vector{std::move(route)});
}

std::unique_ptr<Link> make_link(std::vector<Route> routes) {
  const WireProtocol& protocol = describe(routes.at(0).traits.protocol);
  if (routes.size() > protocol.most_lines)
    throw AddressError(
        fmt::format("the {} protocol can use {} at most", protocol.name, protocol.most_lines));
  return protocol.make_link(std::move(routes));
}

std::unique_ptr<Link> make_link(std::string_view target, Protocol protocol) {
  if (target != kNativeTarget) return make_link(route_to(target, protocol));
  if (protocol == Protocol::kBinary) return make_native_link();
  throw AddressError(
      fmt::format("the {} protocol needs a --target other than native", describe(protocol).name));
}

}  // namespace hil::links
