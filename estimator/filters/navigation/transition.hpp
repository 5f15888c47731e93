#pragma once

#include "estimator/filters/navigation/aid.hpp"
#include "estimator/filters/navigation/strapdown.hpp"

namespace hil::filters {

/// Where each part of an inertial filter's error starts. The error is truth − estimate, and that of
/// the orientation is a rotation in the world frame.
struct InertialErrors {
  static constexpr int kPosition = 0;
  static constexpr int kVelocity = 3;
  static constexpr int kAngle = 6;
  static constexpr int kGyroBias = 9;
  static constexpr int kAccelBias = 12;
  static constexpr int kAidStates = 15;
  static constexpr int kSize = kAidStates + kMostAidStates;

  template <typename Column>
  static auto part(Column& column, int first) {
    return column.template segment<3>(first);
  }
};

/// How the error changes from one state to another, forwards or backwards in time:
///
///     δp' = δv        δv' = −[R·f]×·δθ − R·δb_a        δθ' = −R·(δb_g + diag(ω)·δs)
///
/// s is the gyroscope's error of scale, where that is a state.
template <typename Scalar>
class InertialTransition : InertialErrors {
 public:
  using State = NavigationState<Scalar>;
  using Vector3 = Vector<Scalar, 3>;
  using Column = Vector<Scalar, kSize>;

  InertialTransition(const State& from, const State& to, Scalar dt, Scalar gravity)
      : dt_(dt),
        gained_(to.velocity - from.velocity + Vector3(0, 0, gravity * dt)),
        R_dt_((from.orientation.toRotationMatrix() + to.orientation.toRotationMatrix()) *
              (dt / 2)) {}

  /// `first` is the first of the three errors of scale, and `rate` the mean one.
  void add_gyro_scale(int first, const Vector3& rate) {
    gyro_scale_ = first;
    rate_ = rate;
  }

  /// M ← M·Fᵀ, which changes only the first nine columns.
  template <typename Derived>
  void apply_to_columns(Eigen::MatrixBase<Derived>& M) const {
    for (int i = 0; i < 3; ++i) {
      const int j = (i + 1) % 3;
      const int k = (i + 2) % 3;
      const auto change = (M.col(kAngle + j) * gained_(k) - M.col(kAngle + k) * gained_(j) -
                           through_rotation(M, kAccelBias, i))
                              .eval();
      M.col(kPosition + i) += (M.col(kVelocity + i) + change / 2) * dt_;
      M.col(kVelocity + i) += change;
    }
    for (int i = 0; i < 3; ++i) M.col(kAngle + i) -= through_rotation(M, kGyroBias, i);
    for (int k = 0; gyro_scale_ != 0 && k < 3; ++k) {
      const auto turned = (M.col(gyro_scale_ + k) * rate_(k)).eval();
      for (int i = 0; i < 3; ++i) M.col(kAngle + i) -= turned * R_dt_(i, k);
    }
  }

  /// H ← Fᵀ·H: an observation of the error at `to` becomes one of the error at `from`.
  void pull_back(Column& H) const {
    const Vector3 of_gain = part(H, kVelocity) + part(H, kPosition) * (dt_ / 2);
    part(H, kGyroBias) -= R_dt_.transpose() * part(H, kAngle);
    part(H, kAccelBias) -= R_dt_.transpose() * of_gain;
    part(H, kAngle) += gained_.cross(of_gain);
    part(H, kVelocity) += part(H, kPosition) * dt_;
  }

 private:
  template <typename Derived>
  auto through_rotation(const Eigen::MatrixBase<Derived>& M, int first, int row) const {
    return (M.col(first) * R_dt_(row, 0) + M.col(first + 1) * R_dt_(row, 1) +
            M.col(first + 2) * R_dt_(row, 2))
        .eval();
  }

  Scalar dt_;
  Vector3 gained_;  // The specific force's integral, in the world frame.
  Matrix<Scalar, 3> R_dt_;
  int gyro_scale_ = 0;
  Vector3 rate_ = Vector3::Zero();
};

}  // namespace hil::filters
