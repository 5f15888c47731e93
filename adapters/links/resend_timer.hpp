#pragma once

#include <optional>

#include "adapters/links/clock.hpp"

namespace hil::links {

/// How long to wait for a reply before asking again. It follows the round trip as TCP does
/// (RFC 6298), but backs off gently: a cable that loses frames is not a network under congestion.
class ResendTimer {
 public:
  /// Leaves room for ten tries or more within `timeout`.
  Clock::duration wait(Clock::duration timeout) const;

  /// Only for a request that was sent once: a reply does not say which copy it answers.
  void measure(Clock::duration round_trip);

  void back_off();

 private:
  std::optional<double> mean_s_;
  double deviation_s_ = 0;
  double wait_s_ = 0.1;
};

}  // namespace hil::links
