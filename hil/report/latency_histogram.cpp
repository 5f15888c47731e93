#include "hil/report/latency_histogram.hpp"

#include <cmath>

#include <nlohmann/json.hpp>

namespace hil {
void LatencyHistogram::add(double latency_us, Blame blame) {
  if (std::isnan(latency_us)) return;
  ++counts_[kBins.bin_of(latency_us)][static_cast<std::size_t>(blame)];
}

Json LatencyHistogram::to_json() const {
  Json bins = Json::array();
  for (std::size_t bin = 0; bin < counts_.size(); ++bin) {
    if (std::ranges::max(counts_[bin]) == 0) continue;
    bins.push_back({{"from_us", kBins.start_of(bin)},
                    {"to_us", kBins.start_of(bin + 1)},
                    {"counts", counts_[bin]}});
  }
  return bins;
}

}  // namespace hil
