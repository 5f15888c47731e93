#pragma once

#include "adapters/links/route.hpp"
#include "hil/scenario/scenario.hpp"

// Finds out what is behind a link, and how fast it is. All of these throw LinkError.
namespace hil {

/// One sensor and one state, which the reference targets take.
Scenario probing_scenario();

struct Greeting {
  links::Firmware firmware;
  double round_trip_us = 0;  ///< The median, for a HELLO.
};

/// Works with any firmware on the binary protocol, whatever channels it expects.
Greeting greet(const links::Route& route, const links::Timeouts& timeouts);

/// The first baud rate, other than the one in `target`, at which firmware answers. It tries the
/// usual ones, and then those that a wrong clock setting would give.
std::optional<int> find_baud(std::string_view target);

struct Pace {
  std::optional<links::Firmware> firmware;
  double round_trip_us = 0;  ///< The median in lockstep,
  double slowest_round_trip_us = 0;

  /// At which 99% of the samples are answered, and no backlog grows. It is right to about a tenth.
  double highest_rate_hz = 0;
};

/// Sends the scenario's samples, first in lockstep and then in short bursts at rising rates.
Pace measure_pace(const Scenario& scenario, links::Link& link);

/// An IMU, a compass and a barometer at rest, for an autopilot.
Scenario resting_scenario();

struct Listening {
  std::optional<links::Firmware> firmware;
  std::vector<std::string> console{};  ///< Its first lines.
  double first_after_s = 0;
  double rate_hz = 0;
  double round_trip_us = 0;  ///< The median.
  links::Caveats caveats{};
};

/// For firmware that knows nothing of the bench, and cannot be rushed: sends the scenario's samples
/// in real time, until a second after the first estimate.
Listening listen_to(const Scenario& written, links::Link& link);

}  // namespace hil
