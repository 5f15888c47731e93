#include "hil/scoring/series_score.hpp"

#include <algorithm>
#include <cmath>

#include "hil/scoring/chi_squared.hpp"

namespace hil {

void SeriesScore::add(double value) {
  runs_ += count_ == 0 || (value > 0) != (earlier_.front() > 0) ? 1 : 0;
  positives_ += value > 0 ? 1 : 0;
  ++count_;
  sum_ += value;
  squares_ += value * value;
  if (!(std::abs(value) <= largest_) && !std::isnan(largest_)) largest_ = std::abs(value);
  for (std::size_t lag = 0; lag < kLags; ++lag) {
    const double product = value * earlier_[lag];
    products_[lag] += product;
    squared_products_[lag] += product * product;
  }
  std::shift_right(earlier_.begin(), earlier_.end(), 1);
  earlier_.front() = value;
}

// Q = Σₖ (Σₜ eₜ·eₜ₋ₖ)² / Σₜ eₜ²·eₜ₋ₖ² is χ² for white noise, even if its variance changes with
// time, as a filter's does while it settles. Lobato, Nankervis and Savin, Int. Econ. Rev. 42(1),
// 2001.
double SeriesScore::whiteness() const {
  // Q is at most the count for each lag, so a short series would always look white.
  constexpr double kLeastCount = 5 * kLags;
  double Q = 0;
  for (std::size_t lag = 0; lag < kLags; ++lag)
    Q += products_[lag] * products_[lag] / squared_products_[lag];
  if (count_ < kLeastCount || !std::isfinite(Q)) return 0;
  // One spike can outweigh all else in Q, but not in the signs. They decide only where they are
  // far from random, so that white noise is hardly refused more often.
  constexpr double kWeightOfSigns = 1e-3;
  return std::min(chi_squared_tail(Q, kLags), chance_of_signs() / kWeightOfSigns);
}

// The Wald–Wolfowitz runs test: in a random order, the number of runs is nearly normal.
double SeriesScore::chance_of_signs() const {
  constexpr double kLeastShareOfEachSign = 0.05;
  const double negatives = count_ - positives_;
  if (std::min(positives_, negatives) < kLeastShareOfEachSign * count_) return 0;
  const double mean = 1 + 2 * positives_ * negatives / count_;
  const double variance = (mean - 1) * (mean - 2) / (count_ - 1);
  return chi_squared_tail((runs_ - mean) * (runs_ - mean) / variance, 1);
}

void SeriesScore::report(const std::string& prefix, Metrics& metrics) const {
  if (count_ == 0) return;
  metrics.add(prefix + "mean", sum_ / count_);
  metrics.add(prefix + "rms", std::sqrt(squares_ / count_));
  metrics.add(prefix + "max_abs", largest_);
  metrics.add(prefix + "autocorrelation", products_.front() / squares_);
  metrics.add(prefix + "whiteness", whiteness());
}

}  // namespace hil
