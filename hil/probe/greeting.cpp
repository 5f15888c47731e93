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

}  // namespace hil
