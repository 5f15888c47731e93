#include "hil/scoring/histogram.hpp"

#include <algorithm>
#include <cmath>

namespace hil {
namespace {

constexpr LogBins kQuantileBins{7, 0x1p-10, 0x1p40};

}  // namespace

Histogram::Histogram() : counts_(kQuantileBins.count()) {}

void Histogram::add(double value) {
  if (std::isnan(value)) return;
  ++counts_[kQuantileBins.bin_of(value)];
  ++count_;
  least_ = std::min(least_, value);
  largest_ = std::max(largest_, value);
}

double Histogram::quantile(double share) const {
  const double rank = std::max(share * static_cast<double>(count_), 1.0);
  std::uint64_t seen = 0;
  for (std::size_t bin = 0; bin < counts_.size(); ++bin) {
    seen += counts_[bin];
    if (static_cast<double>(seen) >= rank)
      return std::clamp(kQuantileBins.middle_of(bin), least_, largest_);
  }
  return largest_;
}

void Histogram::report(const std::string& prefix, Metrics& metrics) const {
  if (count_ == 0) return;
  metrics.add(prefix + "p50", quantile(0.5));
  metrics.add(prefix + "p99", quantile(0.99));
  metrics.add(prefix + "max", largest_);
}

}  // namespace hil
