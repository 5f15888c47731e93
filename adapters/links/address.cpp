#include "adapters/links/address.hpp"

#include <array>
#include <charconv>

#include <fmt/core.h>

#include "adapters/links/binary_link.hpp"
#include "adapters/links/in_process_link.hpp"
#include "adapters/links/text_link.hpp"

namespace hil::links {
namespace {

template <typename Integer>
std::optional<Integer> parse_integer(std::string_view text) {
  Integer value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  return error == std::errc() && end == text.end() ? std::optional(value) : std::nullopt;
}

TransportOpener udp_opener(std::string_view text) {
  const UdpAddress address = parse_udp_address(text);
  if (address.port == 0) throw AddressError("a target cannot be at port 0");
  return [=] { return connect_udp(address); };
}

TransportOpener serial_opener(std::string_view text) {
  return [address = parse_serial_address(text)] { return open_serial(address); };
}

TransportOpener child_opener(std::string_view command) {
  if (command.empty()) throw AddressError("exec: needs a command");
  return [command = std::string(command)] { return spawn_child(command); };
}

struct Scheme {
  std::string_view prefix;
  TransportOpener (*parse)(std::string_view);
};

constexpr std::array kSchemes{
    Scheme{"udp://", udp_opener},
    Scheme{"serial:", serial_opener},
    Scheme{"exec:", child_opener},
};

}  // namespace

std::unique_ptr<Link> make_link(std::string_view target, Protocol protocol) {
  if (target == kNativeTarget) {
    if (protocol == Protocol::kBinary) return make_native_link();
    throw AddressError("the text protocol needs a udp, serial or exec target");
  }
  for (const auto& [prefix, parse] : kSchemes) {
    if (!target.starts_with(prefix)) continue;
    TransportOpener open = parse(target.substr(prefix.size()));
    return protocol == Protocol::kText ? make_text_link(std::move(open))
                                       : make_binary_link(std::move(open));
  }
  throw AddressError(fmt::format(
      R"("{}" is not a target. Give native, udp://HOST:PORT, serial:PATH[?baud=N] or exec:COMMAND)",
      target));
}

UdpAddress parse_udp_address(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  std::string_view host = text.substr(0, colon);
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  const auto port = parse_integer<std::uint16_t>(text.substr(colon + 1));
  if (colon == std::string_view::npos || host.empty() || !port) {
    throw AddressError(fmt::format(R"("{}" is not HOST:PORT, with a port up to 65535)", text));
  }
  return {std::string(host), *port};
}

SerialAddress parse_serial_address(std::string_view text) {
  const std::size_t query = text.find('?');
  SerialAddress address{std::string(text.substr(0, query))};
  if (address.path.empty()) throw AddressError("serial: needs the path of a port");
  if (query == std::string_view::npos) return address;

  constexpr std::string_view kBaud = "?baud=";
  const std::string_view option = text.substr(query);
  address.baud =
      option.starts_with(kBaud) ? parse_integer<int>(option.substr(kBaud.size())).value_or(0) : 0;
  if (address.baud <= 0) {
    throw AddressError(fmt::format(R"("{}" is not ?baud=N, with a whole number above 0)", option));
  }
  return address;
}

}  // namespace hil::links
