#pragma once

#include <array>

#include "hil/json/json.hpp"
#include "hil/scoring/blame.hpp"
#include "hil/scoring/histogram.hpp"

namespace hil {

/// How many answers took how long, by who was blamed for them.
class LatencyHistogram {
 public:
  /// NaN is skipped.
  void add(double latency_us, Blame blame);

  /// The bins that are not empty: `from_us`, `to_us`, and `counts` in the order of Blame.
  Json to_json() const;

 private:
  static constexpr LogBins kBins{2, 0x1p-6, 0x1.cp29};

  std::array<std::array<std::uint64_t, 4>, kBins.count()> counts_{};
};

}  // namespace hil
