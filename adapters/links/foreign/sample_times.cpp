#include "adapters/links/foreign/sample_times.hpp"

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

}  // namespace hil::links
