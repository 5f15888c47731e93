#pragma once

#include <optional>

#include "adapters/links/foreign/clock_fit.hpp"

namespace hil::links {

/// What a scenario's link.clock says of the time stamps of the estimates.
enum class ClockSource { kNotDeclared, kRun, kOwn };

/// Turns a target's time stamps into the run's time. Times are in seconds.
///
/// A stamp can be read in two ways. Taken as it is stated, it is the run's time. Otherwise it is
/// from the target's own clock, which is fitted to the arrivals. A stamp of 0 that arrives after
/// 1 s may be either a truthful old estimate or a clock that started late, and only the estimate's
/// values can tell which: see rival_shift_s().
class TargetClock {
 public:
  struct Settings {
    double period_s = 0;     ///< Of the samples.
    double usual_lag_s = 0;  ///< Stamps that trail by more are presumed to be from its own clock.
    double tick_s = 1;       ///< The unit of a stamp on the wire.
    double wrap_s = 0;       ///< Where the message's format gives it. Others are found.
    ClockSource source = ClockSource::kNotDeclared;
  };

  explicit TargetClock(const Settings& settings);

  /// For each stamp as it arrives. Gives false where the clock has started again, as after a reset.
  bool observe(double stamp_s, double now_s);

  /// For a reading of the target's clock that is known to be of this very moment. Stamps are then
  /// stated in that clock.
  void anchor(double stamp_s, double now_s);

  /// For a recent stamp.
  double to_run_time(double stamp_s) const;

  /// What the other reading would add to the run's time, where that one may be right too.
  std::optional<double> rival_shift_s() const;

  /// The finding on one estimate: 1 if it fits the other reading far better, −1 if it fits the
  /// present one far better, and otherwise 0. Gives whether the reading has changed.
  bool vote(int for_rival);

  bool has_stamps() const { return !arrivals_.is_empty(); }

  /// Whether the run's time of a stamp comes from a fit, which hides a delay that all share.
  bool is_own() const;

 private:
  /// What has been learnt since the clock last started or jumped.
  struct Findings {
    std::optional<double> least_lag_s{};  ///< Of an arrival behind its stated time.
    bool started_late = false;            ///< Its first stamp was zero, and came late.
    bool drifts = false;
    std::optional<bool> fits_arrivals{};  ///< By the votes.
    std::optional<double> votes{};
  };

  void find_wrap(double stamp_s, double now_s);
  double unwrapped(double stamp_s) const;
  double stated_time_of(double stamp_s) const;
  bool can_be_stated() const;
  bool goes_by_arrivals() const;

  Settings settings_;
  ClockFit arrivals_;
  ClockFit all_arrivals_;  // It takes minutes to show a crystal's drift.
  ClockFit anchors_;
  Findings findings_;
  double now_s_ = 0;  // These four are of the last stamp.
  double wire_stamp_s_ = 0;
  double stamp_s_ = 0;
  double shared_lag_s_ = 0;  // Its time by the arrivals, less its stated time.
};

}  // namespace hil::links
