#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <limits>
#include <vector>

#include "hil/scoring/metrics.hpp"

namespace hil {

/// Bins whose width grows with their values: each doubling has 2^`bits` of them. They need no
/// logarithm, since the bits of a positive double rise with its value.
struct LogBins {
  int bits;
  double least;  ///< Values beyond these two go into the first and the last bin.
  double largest;

  constexpr std::size_t count() const { return bin_of(largest) + 1; }
  constexpr std::size_t bin_of(double value) const {
    return code_of(std::clamp(value, least, largest)) - code_of(least);
  }
  constexpr double start_of(std::size_t bin) const {
    return std::bit_cast<double>((bin + code_of(least)) << dropped_bits());
  }
  constexpr double middle_of(std::size_t bin) const {
    return (start_of(bin) + start_of(bin + 1)) / 2;
  }

 private:
  constexpr int dropped_bits() const { return std::numeric_limits<double>::digits - 1 - bits; }
  constexpr std::uint64_t code_of(double value) const {
    return std::bit_cast<std::uint64_t>(value) >> dropped_bits();
  }
};

/// Quantiles of any number of durations in constant memory. From 0.001 to 1e12 they are right to
/// 0.4%, and the extremes are exact.
class Histogram {
 public:
  Histogram();

  /// NaN is skipped.
  void add(double value);

  /// The least value that the given share of all does not exceed.
  double quantile(double share) const;

  /// Adds p50, p99 and max, unless nothing was added.
  void report(const std::string& prefix, Metrics& metrics) const;

 private:
  std::vector<std::uint64_t> counts_;
  std::uint64_t count_ = 0;
  double least_ = std::numeric_limits<double>::infinity();
  double largest_ = -std::numeric_limits<double>::infinity();
};

}  // namespace hil
