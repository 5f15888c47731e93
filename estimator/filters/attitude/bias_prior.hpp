#pragma once

#include "estimator/filters/attitude/error_filter.hpp"

namespace hil::filters {

/// Keeps the estimate of the bias from wandering in a direction that nothing observes.
///
/// A filter must start with room for the bias of an uncalibrated gyroscope. Given so much room, its
/// estimate about the vertical follows any hint, and the heading follows that. But the three axes
/// of one part have biases of one size, and two are soon known. So this finds that size σ, and
/// gives the estimate that the filter would have had if it had started with it:
///
///     δx = −P_xb·(P_bb + λ·I)⁻¹·b,    1/λ = 1/σ² − 1/σ₀²
///
/// It is the update for a reading b = 0 of variance λ. The filter itself is left as it is, so later
/// evidence can take it back. σ² takes one step of expectation-maximisation at each call.
///
/// Efron and Morris, "Stein's Estimation Rule and Its Competitors", 1973.
template <typename Scalar>
class BiasPrior {
 public:
  using Filter = AttitudeErrorFilter<Scalar>;

  struct Estimate {
    Eigen::Quaternion<Scalar> orientation = Eigen::Quaternion<Scalar>::Identity();
    Vector<Scalar, 3> bias = Vector<Scalar, 3>::Zero();
  };

  /// `widest` is the deviation σ₀ with which the filter has started.
  explicit BiasPrior(Scalar widest) : widest_variance_(widest * widest) {}

  Estimate narrowed(const Filter& filter) {
    const auto P_bb = filter.covariance().template block<3, 3>(Filter::kBias, Filter::kBias);
    if (!(variance_ < Scalar(0.9) * widest_variance_)) {
      learn(filter.bias(), P_bb.trace());
      return {filter.orientation(), filter.bias()};
    }
    const Scalar lambda = variance_ * widest_variance_ / (widest_variance_ - variance_);
    // In units of λ, the determinant stays within the range of a float.
    const Matrix<Scalar, 3> kept = (P_bb * (1 / lambda) + Matrix<Scalar, 3>::Identity()).inverse();
    const Vector<Scalar, 3> bias = kept * filter.bias();
    const Vector<Scalar, 3> turn =
        filter.covariance().template block<3, 3>(Filter::kTilt, Filter::kBias) * bias *
        (-1 / lambda);
    learn(bias, lambda * (3 - kept.trace()));
    // The heading's part may be large, so it is no small rotation beside the tilt's.
    return {rotation_by<Scalar>({0, 0, turn.z()}) * rotation_by<Scalar>({turn.x(), turn.y(), 0}) *
                filter.orientation(),
            bias};
  }

 private:
  static constexpr Scalar kCalibrated = Scalar(5e-4);  // rad/s: what a calibration leaves.

  void learn(const Vector<Scalar, 3>& bias, Scalar total_variance) {
    const Scalar found = (bias.squaredNorm() + total_variance + kCalibrated * kCalibrated) / 4;
    variance_ = std::isfinite(found) ? found : widest_variance_;
  }

  Scalar widest_variance_;
  Scalar variance_ = kCalibrated * kCalibrated;
};

}  // namespace hil::filters
