#include "adapters/links/foreign/target_clock.hpp"

#include <algorithm>
#include <cmath>

namespace hil::links {
namespace {

/// No estimate is taken to be older than this.
constexpr double kLongestLagS = 5;

/// An oscillator's rate changes with its temperature.
constexpr double kMemoryS = 16;
constexpr double kLongMemoryS = 1000;

double nearest_turn(double stamp_s, double wrap_s, double expected_s) {
  return wrap_s > 0 ? stamp_s + wrap_s * std::round((expected_s - stamp_s) / wrap_s) : stamp_s;
}

}  // namespace

TargetClock::TargetClock(const Settings& settings)
    : settings_(settings),
      arrivals_(settings.period_s / 2, kMemoryS),
      all_arrivals_(settings.period_s / 2, kLongMemoryS),
      anchors_(settings.period_s / 2, kMemoryS) {}

bool TargetClock::observe(double stamp_s, double now_s) {
  constexpr double kLongestStepS = 1;
  if (!std::isfinite(stamp_s)) return true;
  const bool went_back = has_stamps() && stamp_s < wire_stamp_s_;
  const bool knew_wrap = settings_.wrap_s > 0;
  if (went_back) find_wrap(stamp_s, now_s);
  const double expected_s = has_stamps() ? arrivals_.stamp_at(now_s) : now_s;
  const double whole_s = nearest_turn(stamp_s, settings_.wrap_s, expected_s);
  const bool has_restarted = went_back && stamp_s < wire_stamp_s_ - kLongestStepS &&
                             std::abs(whole_s - stamp_s_) > kLongestStepS &&
                             std::abs(whole_s - expected_s) > kLongestStepS;
  if (has_restarted) {
    arrivals_.clear();
    all_arrivals_.clear();
    anchors_.clear();
  }
  // The run's time steps back when real time starts, once the first answer has come.
  if (has_restarted || now_s < now_s_ - settings_.period_s) findings_ = {};
  arrivals_.add(whole_s, now_s);
  all_arrivals_.add(whole_s, now_s);
  now_s_ = now_s;
  wire_stamp_s_ = stamp_s;
  stamp_s_ = whole_s;

  // The first stamps may have been the run's times before zero, in a number with no sign.
  if (!knew_wrap && settings_.wrap_s > 0 && now_s < kLongestLagS)
    findings_ = {.fits_arrivals = true};
  const double stated_s = stated_time_of(whole_s);
  const double lag_s = now_s - stated_s;
  shared_lag_s_ = arrivals_.time_of(whole_s) - stated_s;
  if (!findings_.least_lag_s) {
    findings_.started_late =
        std::abs(stated_s) < settings_.period_s / 2 && lag_s > settings_.period_s / 2;
    // A clock does not start below zero, but the time of an old estimate may.
    if (stamp_s < 0) findings_.fits_arrivals = false;
  }
  findings_.least_lag_s = std::min(findings_.least_lag_s.value_or(lag_s), lag_s);
  findings_.drifts = findings_.drifts || arrivals_.shows_drift() || all_arrivals_.shows_drift();
  return !has_restarted;
}

// A counter has wrapped if one whole turn of it makes the step back an ordinary step forward.
void TargetClock::find_wrap(double stamp_s, double now_s) {
  constexpr double kDayS = 86'400;
  const double back_s = wire_stamp_s_ - stamp_s;
  const double longest_step_s = 1.1 * (now_s - now_s_) + settings_.usual_lag_s;
  const auto try_turn = [&](double wrap_s) {
    if (back_s > wrap_s / 2 && back_s <= wrap_s + settings_.tick_s / 2 &&
        wrap_s - back_s < longest_step_s && wire_stamp_s_ <= wrap_s)
      settings_.wrap_s = wrap_s;
  };
  for (const int bits : {8, 15, 16, 20, 24, 28, 30, 31, 32})
    try_turn(std::ldexp(settings_.tick_s, bits));
  // Counters of milliseconds or microseconds that are sent in another unit, and times of GNSS.
  for (const double wrap_s : {0x1p16 / 1e3, 0x1p32 / 1e3, 0x1p32 / 1e6, kDayS, 7 * kDayS})
    try_turn(wrap_s);
}

void TargetClock::anchor(double stamp_s, double now_s) {
  if (anchors_.is_empty()) findings_ = {};
  const double expected_s = anchors_.is_empty() ? now_s : anchors_.stamp_at(now_s);
  anchors_.add(nearest_turn(stamp_s, settings_.wrap_s, expected_s), now_s);
}

double TargetClock::unwrapped(double stamp_s) const {
  return nearest_turn(stamp_s, settings_.wrap_s, stamp_s_);
}

double TargetClock::stated_time_of(double stamp_s) const {
  if (anchors_.is_empty() || settings_.source == ClockSource::kRun)
    return nearest_turn(stamp_s, settings_.wrap_s, now_s_);
  return anchors_.time_of(nearest_turn(stamp_s, settings_.wrap_s, anchors_.stamp_at(now_s_)));
}

bool TargetClock::can_be_stated() const {
  return shared_lag_s_ >= -settings_.period_s / 2 && shared_lag_s_ <= kLongestLagS;
}

bool TargetClock::goes_by_arrivals() const {
  if (!has_stamps() || settings_.source == ClockSource::kRun) return false;
  if (!can_be_stated() || (settings_.source == ClockSource::kOwn && anchors_.is_empty()))
    return true;
  return findings_.fits_arrivals.value_or(findings_.least_lag_s > settings_.usual_lag_s ||
                                          (findings_.drifts && anchors_.is_empty()));
}

bool TargetClock::is_own() const {
  return goes_by_arrivals() ||
         std::abs(stated_time_of(stamp_s_) - stamp_s_) > settings_.period_s / 2;
}

double TargetClock::to_run_time(double stamp_s) const {
  const double whole_s = unwrapped(stamp_s);
  return goes_by_arrivals() ? arrivals_.time_of(whole_s) : stated_time_of(whole_s);
}

std::optional<double> TargetClock::rival_shift_s() const {
  if (settings_.source != ClockSource::kNotDeclared || !can_be_stated()) return std::nullopt;
  // A short and steady lag is the link's, and must not be explained away.
  const bool is_in_doubt = findings_.started_late || findings_.drifts ||
                           findings_.fits_arrivals.has_value() ||
                           findings_.least_lag_s > settings_.usual_lag_s;
  if (!is_in_doubt) return std::nullopt;
  return goes_by_arrivals() ? -shared_lag_s_ : shared_lag_s_;
}

// The first estimate decides by itself. After it, about five in a row must agree on a change.
bool TargetClock::vote(int for_rival) {
  constexpr double kMemory = 0.8;
  constexpr double kMajority = 3;
  const bool is_first = !findings_.votes;
  findings_.votes = kMemory * findings_.votes.value_or(0) + for_rival;
  if (is_first ? for_rival <= 0 : *findings_.votes < kMajority) return false;
  findings_.fits_arrivals = !goes_by_arrivals();
  findings_.votes = 0;
  return true;
}

}  // namespace hil::links
