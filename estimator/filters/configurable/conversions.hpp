#pragma once

#include "estimator/filters/configurable/setup.hpp"
#include "estimator/filters/correction.hpp"
#include "estimator/filters/estimator.hpp"

// Between the plain arrays of parameters, samples and estimates, and the filters' own types.
namespace hil::filters {

inline constexpr int kAnyStates = up_to(kMaxStates);
inline constexpr int kAnyReadings = up_to(kMaxReadings);
inline constexpr int kAnyInputs = up_to(kMaxInputs);

/// Views doubles that are held row by row as a matrix of Scalar.
template <typename Scalar>
auto view(const double* values, Eigen::Index rows, Eigen::Index columns) {
  using Stored = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  return Eigen::Map<const Stored>(values, rows, columns).unaryExpr([](double value) {
    return static_cast<Scalar>(value);
  });
}

template <typename Derived>
void put(const Eigen::MatrixBase<Derived>& vector, double* destination) {
  for (Eigen::Index i = 0; i < vector.size(); ++i) destination[i] = vector(i);
}

/// Reports the first `rows` rows of P, where the covariance is wanted.
template <typename Covariance>
void put_covariance(const Covariance& P, int rows, Estimate& estimate) {
  if (estimate.covariance == nullptr) return;
  estimate.covariance_rows = rows;
  double* element = estimate.covariance;
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j <= i; ++j) *element++ = P(i, j);
  }
}

/// A gated reading counts too: leaving it out would bias the NIS low.
template <typename Scalar>
void add_innovation(const Innovation<Scalar>& innovation, Estimate& estimate) {
  if (innovation.degrees == 0) return;
  estimate.nis += innovation.nis;
  estimate.nis_degrees += innovation.degrees;
  estimate.log_likelihood = estimate.log_likelihood.value_or(0) + innovation.log_likelihood;
}

/// For an H∞ filter that has ceased to exist: its bound is lost, whichever sensor is the cause.
inline void distrust_all(const Layout& layout, Estimate& estimate) {
  estimate.health = static_cast<std::uint32_t>((std::uint64_t{1} << layout.sensors) - 1);
}

inline void set_health(int sensor, bool distrusted, Estimate& estimate) {
  estimate.health = estimate.health.value_or(0) | (distrusted ? std::uint32_t{1} << sensor : 0U);
}

}  // namespace hil::filters
