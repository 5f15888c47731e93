#include "hil/scoring/histogram.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace hil {
namespace {

// The bits of a positive double rise with its value. Its exponent and the first seven bits of its
// fraction so give 128 buckets to each doubling.
constexpr int kDroppedBits = 52 - 7;
constexpr double kLeastResolved = 0x1p-10;
constexpr double kLargestResolved = 0x1p40;

constexpr std::uint64_t bucket_code(double value) {
  return std::bit_cast<std::uint64_t>(value) >> kDroppedBits;
}

constexpr std::size_t bucket_of(double value) {
  return bucket_code(std::clamp(value, kLeastResolved, kLargestResolved)) -
         bucket_code(kLeastResolved);
}

constexpr double middle_of(std::size_t bucket) {
  return std::bit_cast<double>((2 * (bucket + bucket_code(kLeastResolved)) + 1)
                               << (kDroppedBits - 1));
}

}  // namespace

Histogram::Histogram() : counts_(bucket_of(kLargestResolved) + 1) {}

void Histogram::add(double value) {
  if (std::isnan(value)) return;
  ++counts_[bucket_of(value)];
  ++count_;
  least_ = std::min(least_, value);
  largest_ = std::max(largest_, value);
}

double Histogram::quantile(double share) const {
  const double rank = std::max(share * static_cast<double>(count_), 1.0);
  std::uint64_t seen = 0;
  for (std::size_t bucket = 0; bucket < counts_.size(); ++bucket) {
    seen += counts_[bucket];
    if (static_cast<double>(seen) >= rank) return std::clamp(middle_of(bucket), least_, largest_);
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
