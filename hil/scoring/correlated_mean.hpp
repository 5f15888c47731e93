#pragma once

#include <array>
#include <cstdint>

namespace hil {

/// The mean of a series, and how strongly its terms hang together, by the method of batch means.
/// Memory is constant: when the batches are used up, neighbours merge.
class CorrelatedMean {
 public:
  void add(double value);

  std::uint64_t count() const { return count_; }
  double mean() const { return sum_ / static_cast<double>(count_); }

  /// How many terms tell as much about the mean as one independent term would. At least 1.
  double correlation_length() const;

 private:
  static constexpr std::size_t kBatches = 128;

  std::uint64_t count_ = 0;
  double sum_ = 0;
  double square_sum_ = 0;
  std::array<double, kBatches> batch_sums_{};
  std::size_t full_batches_ = 0;
  std::uint64_t batch_size_ = 1;
};

}  // namespace hil
