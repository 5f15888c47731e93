#pragma once

#include <limits>
#include <optional>
#include <span>

#include "plant_sim/random_stream.hpp"

namespace hil::sim {

/// It lasts for start_s ≤ t < end_s.
struct Episode {
  double start_s = 0;
  double end_s = 0;
};

/// When, within its window, a fault is active. By default it is throughout.
struct Trigger {
  /// It holds while above < truth[state] < below.
  struct Condition {
    std::size_t state = 0;
    double above = -std::numeric_limits<double>::infinity();
    double below = std::numeric_limits<double>::infinity();
  };

  std::optional<double> period_s;  ///< An episode starts at the window's start, and so often.
  std::optional<double> mean_interval_s;  ///< Episodes start as a Poisson process.

  /// Of each episode, which else has one sample. With neither of the above there is one episode at
  /// the window's start or, with a condition, one each time that it comes to hold.
  std::optional<double> duration_s;

  std::optional<Condition> when;
};

/// Follows a trigger through a run. It draws nothing before the window.
class TriggerClock {
 public:
  TriggerClock(const Trigger& trigger, const RandomStream& stream)
      : trigger_(trigger), stream_(stream) {}

  /// Call it for each sample within the window, with the time since the window's start.
  bool is_active(double elapsed_s, std::span<const double> truth);

 private:
  double next_arrival();

  Trigger trigger_;
  RandomStream stream_;
  std::optional<double> arrival_s_;
  double arrivals_ = 0;
  double until_s_ = 0;
  bool has_held_ = false;
};

}  // namespace hil::sim
