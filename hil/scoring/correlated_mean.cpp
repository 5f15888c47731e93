#include "hil/scoring/correlated_mean.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace hil {

void CorrelatedMean::add(double value) {
  const double step = value - mean_;
  mean_ += step / static_cast<double>(++count_);
  scatter_ += step * (value - mean_);

  batch_sums_[full_batches_] += value;
  if (count_ < (full_batches_ + 1) * batch_size_ || ++full_batches_ < kBatches) return;
  full_batches_ = kBatches / 2;
  batch_size_ *= 2;
  for (std::size_t i = 0; i < kBatches; ++i) {
    batch_sums_[i] = i < full_batches_ ? batch_sums_[2 * i] + batch_sums_[2 * i + 1] : 0;
  }
}

double CorrelatedMean::correlation_length() const {
  const auto size = static_cast<double>(batch_size_);
  double batch_scatter = 0;
  for (const double sum : std::span(batch_sums_).first(full_batches_)) {
    batch_scatter += std::pow(sum / size - mean_, 2);
  }
  // The means of batches of independent terms would vary `size` times less than the terms.
  const double length = size * (batch_scatter / (static_cast<double>(full_batches_) - 1)) /
                        (scatter_ / (static_cast<double>(count_) - 1));
  return std::isfinite(length) ? std::max(length, 1.0) : 1;
}

}  // namespace hil
