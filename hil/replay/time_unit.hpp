#pragma once

#include <functional>

#include "hil/replay/imu_clues.hpp"
#include "plant_sim/logs/log.hpp"

// The one decision on the unit of a time column that neither its header nor the scenario gives.
namespace hil {

/// What else a table shows of its time.
struct TimeSigns {
  double first_tick = 0;
  double rows_per_tick = 1;
  std::optional<double> stated_rate_hz{};  ///< Above the data, as in "Sample rate: 50 Hz".
  bool has_gyroscope = false;
  std::vector<ImuSample> imu{};  ///< Its first rows, timed in ticks, where a row has both sensors.
};

struct TimeUnit {
  enum class Basis {
    kNone,        ///< It is then seconds.
    kStatedRate,  ///< No other unit comes near that rate.
    kTurning,     ///< Gravity turns as the gyroscope says.
    kUsualRate,   ///< Seconds would be too slow for a gyroscope. Nothing has tested this guess.
  };

  std::string name = "s";
  double ticks_per_second = 1;
  Basis basis = Basis::kNone;
  std::string conflict{};  ///< Why it cannot be trusted, with the keys that settle it.

  /// A sentence.
  std::string in_words() const;
};

TimeUnit decide_time_unit(const TimeSigns& signs);

/// The first entries of a selection. `fill` takes the two sensors from an entry's values.
std::vector<ImuSample> first_imu_rows(
    const sim::Log& log, const sim::LogSelection& selection,
    const std::function<void(std::span<const double>, ImuSample&)>& fill);

}  // namespace hil
