#include "hil/scoring/consistency.hpp"

#include <cmath>
#include <numeric>

#include "hil/scoring/chi_squared.hpp"

namespace hil {
namespace {

/// A consistent filter's mean lies within its bounds in 99 runs of 100.
constexpr double kTail = 0.005;

/// Reports the mean of `count` χ² terms, which have `degrees` in all, and its bounds.
void report_mean(const std::string& name, double mean, double count, double degrees,
                 double correlation_length, Metrics& metrics) {
  const auto bound = [&](double probability) {
    return chi_squared_quantile(probability, degrees / correlation_length) /
           (count / correlation_length);
  };
  const double lower = bound(kTail);
  const double upper = bound(1 - kTail);
  metrics.add(name, mean);
  metrics.add(name + "_expected", degrees / count);
  metrics.add(name + "_lower", lower);
  metrics.add(name + "_upper", upper);
  metrics.add(name + "_within_bounds", mean >= lower && mean <= upper);
}

}  // namespace

void ConsistencyScore::add(const links::Answer& answer, std::span<const double> errors,
                           const std::vector<bool>& known) {
  add_nees(answer.covariance, errors, known);
  if (answer.nis_degrees != 0) {
    nis_sum_ += answer.nis;
    nis_degrees_ += answer.nis_degrees;
    ++nis_count_;
  }
  if (answer.log_likelihood) log_likelihood_ = log_likelihood_.value_or(0) + *answer.log_likelihood;
}

// eᵀ·P⁻¹·e = |L⁻¹·e|², where P = L·Lᵀ. L is found row by row, packed as P is.
void ConsistencyScore::add_nees(std::span<const double> covariance, std::span<const double> errors,
                                const std::vector<bool>& known) {
  using links::triangle;
  rows_.clear();
  for (std::size_t row = 0; row < errors.size() && triangle(row + 1) <= covariance.size(); ++row) {
    if (known[row]) rows_.push_back(row);
  }
  if (rows_.empty()) return;
  factor_.resize(triangle(rows_.size()));
  whitened_.resize(rows_.size());

  double nees = 0;
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    const double* P = &covariance[triangle(rows_[i])];
    double* L = &factor_[triangle(i)];
    for (std::size_t j = 0; j < i; ++j) {
      const double* above = &factor_[triangle(j)];
      L[j] = (P[rows_[j]] - std::inner_product(L, L + j, above, 0.0)) / above[j];
    }
    const double pivot = P[rows_[i]] - std::inner_product(L, L + i, L, 0.0);
    if (pivot <= 0) {
      ++singular_;
      return;
    }
    L[i] = std::sqrt(pivot);
    whitened_[i] = (errors[rows_[i]] - std::inner_product(L, L + i, whitened_.data(), 0.0)) / L[i];
    nees += whitened_[i] * whitened_[i];
  }
  nees_.add(nees);
  nees_degrees_ += static_cast<double>(rows_.size());
}

void ConsistencyScore::report(const std::string& prefix, Metrics& metrics) const {
  if (nees_.count() != 0) {
    // Even a perfect filter's errors last for many samples. Its innovations do not.
    report_mean(prefix + "nees", nees_.mean(), static_cast<double>(nees_.count()), nees_degrees_,
                nees_.correlation_length(), metrics);
  }
  if (nees_.count() + singular_ != 0) metrics.add(prefix + "singular_covariances", singular_);
  if (nis_count_ != 0) {
    const auto count = static_cast<double>(nis_count_);
    report_mean(prefix + "nis", nis_sum_ / count, count, nis_degrees_, 1, metrics);
  }
  if (log_likelihood_) metrics.add(prefix + "log_likelihood", *log_likelihood_);
}

}  // namespace hil
