#include "hil/scoring/series_score.hpp"

#include <algorithm>
#include <cmath>

#include "hil/scoring/chi_squared.hpp"

namespace hil {

void SeriesScore::add(double value) {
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
  return count_ >= kLeastCount && std::isfinite(Q) ? chi_squared_tail(Q, kLags) : 0;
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
