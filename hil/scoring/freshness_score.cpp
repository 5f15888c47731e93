#include "hil/scoring/freshness_score.hpp"

#include <algorithm>
#include <cmath>

namespace hil {

void FreshnessScore::add(const Record& record, const Turn& turn) {
  const double time_s = record.sample.time_s;
  if (!turn.is_starting) end_s_ = time_s;
  if (!turn.has_estimate || turn.is_stale) return;
  if (pacing_.mode == Mode::kLockstep && pacing_.answer_rate_hz)
    lags_us_.add(record.timing.unanswered_us);
  const double arrival_s = std::max(time_s + record.timing.latency_s(), last_arrival_s_);
  if (estimates_++ == 0) {
    first_arrival_s_ = arrival_s;
  } else {
    age_integral_ +=
        (arrival_s - last_arrival_s_) * ((arrival_s + last_arrival_s_) / 2 - newest_s_);
    oldest_s_ = std::max(oldest_s_, arrival_s - newest_s_);
  }
  newest_s_ = time_s;
  last_arrival_s_ = arrival_s;
}

void FreshnessScore::report(Metrics& metrics) const {
  if (estimates_ == 0) return;
  metrics.add("estimates.count", estimates_);
  metrics.add("estimates.rate_hz",
              static_cast<double>(estimates_) / (end_s_ + 1 / pacing_.rate_hz));
  if (last_arrival_s_ == first_arrival_s_) return;
  const double lag_s = std::max(std::floor(lags_us_.quantile(0.5) + 0.5), 0.0) / 1e6;
  metrics.add("estimates.age_s.mean", lag_s + age_integral_ / (last_arrival_s_ - first_arrival_s_));
  metrics.add("estimates.age_s.max", lag_s + std::max(oldest_s_, end_s_ - newest_s_));
}

}  // namespace hil
