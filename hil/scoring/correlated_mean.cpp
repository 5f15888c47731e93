#include "hil/scoring/correlated_mean.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace hil {

void CorrelatedMean::add(double value) {
  ++count_;
  sum_ += value;
  square_sum_ += value * value;

  batch_sums_[full_batches_] += value;
  if (count_ < (full_batches_ + 1) * batch_size_ || ++full_batches_ < kBatches) return;
  full_batches_ = kBatches / 2;
  batch_size_ *= 2;
  for (std::size_t i = 0; i < kBatches; ++i) {
    batch_sums_[i] = i < full_batches_ ? batch_sums_[2 * i] + batch_sums_[2 * i + 1] : 0;
  }
}

// Short batches give a steadier estimate, and long ones see further. The largest is taken.
double CorrelatedMean::correlation_length() const {
  constexpr std::size_t kFewestBatches = 8;
  const double variance = square_sum_ / static_cast<double>(count_) - mean() * mean();
  double longest = 1;
  for (std::size_t joined = 1; variance > 0 && full_batches_ / joined >= kFewestBatches;
       joined *= 8) {
    const std::size_t batches = full_batches_ / joined;
    const auto size = static_cast<double>(joined * batch_size_);
    double scatter = 0;
    for (std::size_t i = 0; i < batches; ++i) {
      const double* first = &batch_sums_[i * joined];
      scatter += std::pow(std::accumulate(first, first + joined, 0.0) / size - mean(), 2);
    }
    // The means of batches of independent terms would vary `size` times less than the terms.
    longest = std::max(longest, size * scatter / static_cast<double>(batches - 1) / variance);
  }
  return longest;
}

}  // namespace hil
