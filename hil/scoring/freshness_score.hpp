#pragma once

#include "hil/scoring/answer_schedule.hpp"
#include "hil/scoring/histogram.hpp"

namespace hil {

/// How often estimates came, and how old the newest one was from moment to moment. An estimate ages
/// from the time of its sample until the next one arrives. In lockstep they arrive at once,
/// unless the firmware holds them back until it has had further samples.
class FreshnessScore {
 public:
  explicit FreshnessScore(const Pacing& pacing) : pacing_(pacing) {}

  void add(const Record& record, const Turn& turn);
  void report(Metrics& metrics) const;

 private:
  Pacing pacing_;
  double end_s_ = 0;
  std::uint64_t estimates_ = 0;
  double newest_s_ = 0;  // The time of the newest estimate's sample.
  double first_arrival_s_ = 0;
  double last_arrival_s_ = 0;
  double age_integral_ = 0;
  double oldest_s_ = 0;
  Histogram lags_us_;  // In lockstep. A stall of the host lengthens some, so their median counts.
};

}  // namespace hil
