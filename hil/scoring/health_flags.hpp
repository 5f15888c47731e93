#pragma once

#include <array>

#include "hil/record.hpp"
#include "hil/scoring/metrics.hpp"

namespace hil {

/// The target's health flags from answer to answer, and which of them are false alarms. A set of
/// flags has bit i for sensor i.
class HealthFlags {
 public:
  using Set = std::uint32_t;

  /// A flag may stay up for `hold_s` once no fault explains it.
  HealthFlags(double hold_s, std::size_t sensors);

  /// For each sample: the sensors that were read in it, or would have been but for a fault.
  void note_readings(Set sensors) { read_ |= sensors; }

  /// For each estimate. `explained` are the flags that a fault may have raised.
  void add(double time_s, std::optional<Set> health, Set explained, bool is_in_an_episode);

  bool has_come() const { return given_s_.has_value(); }
  Set up() const { return up_; }
  Set false_alarms() const { return false_; }

  /// Those that have been up for longer than chance would have it, or from the start.
  Set standing() const;

  /// Those that rise so often for no cause that one in a fault means nothing.
  Set erratic() const;

  std::uint64_t false_alarms_of(std::size_t sensor) const { return flags_.at(sensor).false_alarms; }
  void report(Metrics& metrics) const;

 private:
  struct Flag {
    std::uint64_t readings_up = 0;
    double explained_s = 0;
    std::uint64_t readings_unexplained = 0;
    std::uint64_t false_alarms = 0;
    std::uint64_t false_answers = 0;
  };

  void follow(std::size_t sensor, double time_s, bool has_risen, bool is_explained);

  double hold_s_;
  Set sensors_;
  std::array<Flag, 32> flags_{};
  Set read_ = 0;  // Since the last estimate.
  Set up_ = 0;
  Set false_ = 0;
  Set was_down_ = 0;
  std::optional<double> given_s_;  // When an answer last had flags.

  std::uint64_t answers_ = 0;
  std::uint64_t open_answers_ = 0;  // In which some flag would have been a false alarm.
  std::uint64_t false_answers_ = 0;
  std::uint64_t outside_faults_ = 0;
};

}  // namespace hil
