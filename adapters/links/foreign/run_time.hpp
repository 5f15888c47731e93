#pragma once

#include <array>

#include "adapters/links/clock.hpp"
#include "adapters/links/messages.hpp"

// Ties a target's time stamps to the run's samples. Times are in seconds.
namespace hil::links {

/// The times that the target was told of the recent samples. A fault may have changed them.
class SampleTimes {
 public:
  explicit SampleTimes(double rate_hz) : period_s_(1 / rate_hz) {}

  void add(const Sample& sample);

  /// With an epoch the run's time passes by the wall clock, and otherwise by the samples.
  void set_epoch(std::optional<Clock::time_point> epoch) { epoch_ = epoch; }
  double now_s() const;

  bool is_empty() const { return count_ == 0; }
  std::uint64_t newest() const { return newest_; }
  double newest_s() const { return newest_s_; }  ///< The true time.
  double period_s() const { return period_s_; }

  /// The sample whose time is nearest. Nothing for a time before all that are remembered.
  std::optional<std::uint64_t> find(double time_s) const;

 private:
  double told_s(std::uint64_t index) const { return told_s_[index % told_s_.size()]; }

  double period_s_;
  std::array<double, 4096> told_s_{};
  std::uint64_t count_ = 0;
  std::uint64_t newest_ = 0;
  double newest_s_ = 0;
  std::optional<Clock::time_point> epoch_;
};

/// A target stamps its messages with the run's time, or by a clock of its own. Such a clock's
/// offset is the largest recent difference between a stamp and its arrival, which the least delayed
/// message gives. It therefore follows a drift, but cannot show a delay that all messages share.
class TargetClock {
 public:
  /// Stamps are taken for the run's time while they are at most `longest_lag_s` behind it.
  TargetClock(double period_s, double longest_lag_s)
      : period_s_(period_s), longest_lag_s_(longest_lag_s) {}

  /// For a counter that overflows each `wrap_s`.
  double unwrapped(double stamp_s, double wrap_s, double now_s) const;

  /// Gives false where the clock has started again, as after a reset.
  bool observe(double stamp_s, double now_s);

  bool is_own() const;
  double to_run_time(double stamp_s) const { return is_own() ? stamp_s - offset_s() : stamp_s; }
  std::optional<double> last_stamp_s() const { return last_stamp_s_; }

 private:
  double offset_s() const { return std::max(offsets_s_[0], offsets_s_[1]); }

  double period_s_;
  double longest_lag_s_;
  std::optional<double> last_stamp_s_;
  std::array<double, 2> offsets_s_{};  // The largest in this window, and in the one before.
  double window_start_s_ = 0;
};

}  // namespace hil::links
