#include <fmt/core.h>

#include "adapters/links/address.hpp"
#include "adapters/links/handshake.hpp"
#include "hil/probe/probe.hpp"
#include "hil/scoring/histogram.hpp"

namespace hil {

// A HELLO is answered before any channel is compared, and again each time that it is repeated.
Greeting greet(const links::Route& route, const links::Timeouts& timeouts) {
  links::BinarySession session(route.connect(timeouts), [](std::string_view /*line*/) {});
  const links::Firmware firmware = links::greet(session, timeouts);
  Histogram round_trips;
  for (int i = 0; i < 21; ++i) {
    const links::Clock::time_point sent = links::Clock::now();
    links::greet(session, timeouts);
    round_trips.add(links::to_microseconds(links::Clock::now() - sent));
  }
  return {firmware, round_trips.quantile(0.5)};
}

std::optional<int> find_baud(std::string_view target) {
  constexpr std::string_view kSerial = "serial:";
  if (!target.starts_with(kSerial)) return std::nullopt;
  links::SerialAddress address = links::parse_serial_address(target.substr(kSerial.size()));
  links::SerialOptions options = links::parse_serial_options(target.substr(kSerial.size()));
  options.wait_s = 0;
  const int tried = address.baud;
  for (const int baud : {115200, 921600, 460800, 230400, 57600, 9600, 38400, 19200, 250000, 500000,
                         1'000'000, 2'000'000}) {
    if (baud == tried) continue;
    address.baud = baud;
    try {
      links::BinarySession session(open_serial(address, options), [](std::string_view /*line*/) {});
      links::greet(session, {.connect_s = 0.3});
      return baud;
    } catch (const links::LinkError&) {
    }
  }
  return std::nullopt;
}

}  // namespace hil
