#pragma once

#include "estimator/filters/attitude/rest_detector.hpp"

namespace hil::filters {

/// What a filter may learn of its gyroscope's bias from a steady rate, which may also be a slow
/// turn.
template <typename Scalar>
struct RestingBias {
  using Vector3 = Vector<Scalar, 3>;

  int count = 0;  ///< The mean rate is the bias along so many of the directions.
  Matrix<Scalar, 3> directions = Matrix<Scalar, 3>::Identity();
  Scalar density{0};  ///< The square of the noise density of each.
  Scalar doubt{0};    ///< A variance to add to the bias's first, as it has changed.

  /// `bias` and `variances` are the filter's own. `widest` is the deviation that it started with.
  RestingBias(const RestDetector<Scalar>& rest, const Vector3& bias, const Vector3& variances,
              Scalar gyro_noise, Scalar widest) {
    constexpr auto kGate = Scalar(20);
    constexpr auto kMeanS = Scalar(1);  // The least time that the mean rate spans.
    constexpr auto kLongestCalmS = Scalar(2);
    constexpr auto kLongestSteadyTurnS = Scalar(10);
    if (!rest.is_steady()) return;
    const Vector3& rate = rest.mean_rate();
    const Vector3 up = rest.mean_force().normalized();
    // While gravity keeps its direction, the rate across it is bias. That along it may be a turn,
    // but not likely if it is of the same size.
    const bool is_large_bias =
        std::abs(rate.dot(up)) < 3 * rate.cross(up).norm() && rate.norm() < 4 * widest;
    if (!rest.at_rest() && !is_large_bias) return;

    density = gyro_noise * gyro_noise + rest.wobble_density();
    // A rate that differs from a bias which is known is a slow turn, unless it goes on and on.
    const Vector3 change = rate - bias;
    if ((change.array().square() / (variances.array() + density / kMeanS)).sum() > kGate) {
      if (!rest.at_rest() || rest.steady_s() < kLongestSteadyTurnS) return;
      doubt = change.squaredNorm();
    }
    // A hovering vehicle has moments of calm too. In those, the accelerometer is the better judge
    // of the bias across gravity.
    count = rest.steady_s() < kLongestCalmS ? 1 : 3;
    if (count == 1) directions.col(0) = up;
  }
};

}  // namespace hil::filters
