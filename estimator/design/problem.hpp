#pragma once

#include <vector>

#include "estimator/design/decompositions.hpp"

namespace hil::design {

/// What a linear filter is designed for:
///
///     x' or x[k+1] = A·x + w        y = C·x + v        L·x is wanted
///
/// Q and R are the covariances of w and v or, in continuous time, their spectral densities. Q has
/// any G·Q·Gᵀ folded in. For an H∞ filter they are weights: each noise counts as Q^(−½)·w.
struct Problem {
  Time time = Time::kContinuous;
  MatrixXd A;
  MatrixXd Q;
  MatrixXd C;
  MatrixXd R;
  MatrixXd L;

  Index states() const { return A.rows(); }
  Index readings() const { return C.rows(); }
};

/// 1 for each reading that comes with a sample, and 0 for the rest. `shares` gives, for each, the
/// share of the samples that have it.
inline VectorXd readings_at(int sample, const std::vector<double>& shares) {
  const auto due = [&](int k) {
    constexpr double kRounding = 1e-6;
    return (k * Eigen::Map<const Eigen::ArrayXd>(shares.data(), std::ssize(shares)) + kRounding)
        .floor()
        .eval();
  };
  return (due(sample) > due(sample - 1)).cast<double>();
}

}  // namespace hil::design
