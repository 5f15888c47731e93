#include "hil/scoring/series_score.hpp"

#include <algorithm>
#include <cmath>

#include "hil/scoring/chi_squared.hpp"

namespace hil {

void SeriesScore::Sum::add(double term) {
  terms += term;
  squares += term * term;
}

void SeriesScore::add(double value) {
  if (!(std::abs(value) <= largest_) && !std::isnan(largest_)) largest_ = std::abs(value);
  if (count_ >= kLags && std::isfinite(largest_) && value != 0) add_bounded(value);
  ++count_;
  values_.add(value);
  for (std::size_t lag = 0; lag < kLags; ++lag) products_[lag].add(value * earlier_[lag]);
  std::shift_right(earlier_.begin(), earlier_.end(), 1);
  earlier_.front() = value;
}

// The value in units of the recent median size, and cut off where only a spike reaches.
void SeriesScore::add_bounded(double value) {
  constexpr double kMostMedians = 20;
  std::array<double, kLags> sizes{};
  std::ranges::transform(earlier_, sizes.begin(), [](double one) { return std::abs(one); });
  std::ranges::nth_element(sizes, sizes.begin() + kLags / 2);
  const double bounded = value / std::max(sizes[kLags / 2], std::abs(value) / kMostMedians);
  for (std::size_t lag = 0; lag < kLags; ++lag)
    bounded_[lag].add(earlier_[lag] < 0 ? -bounded : bounded);
  bounded_.back().add(bounded);
}

// Q = Σₖ (Σₜ eₜ·eₜ₋ₖ)² / Σₜ eₜ²·eₜ₋ₖ² is χ² for white noise, even if its variance changes with
// time, as a filter's does while it settles. Lobato, Nankervis and Savin, Int. Econ. Rev. 42(1),
// 2001.
double SeriesScore::whiteness() const {
  // Q is at most the count for each lag, so a short series would always look white.
  constexpr double kLeastCount = 5 * kLags;
  double Q = 0;
  for (const Sum& products : products_) Q += products.chi_squared();
  const double worst = std::ranges::max(bounded_, {}, &Sum::chi_squared).chi_squared();
  if (count_ < kLeastCount || !std::isfinite(Q + worst)) return 0;
  // One spike can outweigh all else in Q, but not in the bounded sums. They decide only where one
  // is far from zero, so that white noise is hardly refused more often.
  constexpr double kWeightOfEach = 1e-3 / (kLags + 1);
  return std::min(chi_squared_tail(Q, kLags), chi_squared_tail(worst, 1) / kWeightOfEach);
}

void SeriesScore::report(const std::string& prefix, Metrics& metrics) const {
  if (count_ == 0) return;
  metrics.add(prefix + "mean", values_.terms / count_);
  metrics.add(prefix + "rms", std::sqrt(values_.squares / count_));
  metrics.add(prefix + "max_abs", largest_);
  metrics.add(prefix + "autocorrelation", products_.front().terms / values_.squares);
  metrics.add(prefix + "whiteness", whiteness());
}

}  // namespace hil
