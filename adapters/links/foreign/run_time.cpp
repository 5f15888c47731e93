#include "adapters/links/foreign/run_time.hpp"

namespace hil::links {

void SampleTimes::add(const Sample& sample) {
  // Samples that fell due during a reset were never sent.
  const double told_s = static_cast<double>(sample.time_us()) / 1e6;
  for (; count_ < sample.index; ++count_) told_s_[count_ % told_s_.size()] = NAN;
  told_s_[sample.index % told_s_.size()] = told_s;
  newest_ = sample.index;
  count_ = newest_ + 1;
  newest_s_ = sample.time_s;
}

double SampleTimes::now_s() const {
  return told_s(newest_) + (epoch_ ? to_seconds(Clock::now() - *epoch_) - newest_s_ : 0);
}

std::optional<std::uint64_t> SampleTimes::find(double time_s) const {
  std::optional<std::uint64_t> nearest;
  double least_s = HUGE_VAL;
  for (std::uint64_t age = 0; age < std::min<std::uint64_t>(count_, told_s_.size()); ++age) {
    const double ahead_s = told_s(newest_ - age) - time_s;
    if (std::abs(ahead_s) < least_s) {
      nearest = newest_ - age;
      least_s = std::abs(ahead_s);
    }
    if (ahead_s < -2 * period_s_) return nearest;
  }
  return least_s <= period_s_ ? nearest : std::nullopt;
}

double TargetClock::unwrapped(double stamp_s, double wrap_s, double now_s) const {
  return stamp_s + wrap_s * std::round((now_s + offset_s() - stamp_s) / wrap_s);
}

bool TargetClock::observe(double stamp_s, double now_s) {
  constexpr double kWindowS = 2;
  constexpr double kLongestStepBackS = 1;
  if (!std::isfinite(stamp_s)) return true;
  const double offset = stamp_s - now_s;
  const bool has_restarted = last_stamp_s_ && stamp_s < *last_stamp_s_ - kLongestStepBackS &&
                             offset < offset_s() - kLongestStepBackS;
  if (!last_stamp_s_ || has_restarted) {
    offsets_s_ = {offset, offset};
    window_start_s_ = now_s;
  }
  if (std::abs(now_s - window_start_s_) > kWindowS) {
    offsets_s_ = {offset, offsets_s_[0]};
    window_start_s_ = now_s;
  }
  offsets_s_[0] = std::max(offsets_s_[0], offset);
  last_stamp_s_ = stamp_s;
  return !has_restarted;
}

bool TargetClock::is_own() const {
  return offset_s() > period_s_ / 2 || offset_s() < -longest_lag_s_;
}

}  // namespace hil::links
