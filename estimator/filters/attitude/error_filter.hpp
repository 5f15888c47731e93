#pragma once

#include <limits>

#include "estimator/filters/constants.hpp"
#include "estimator/filters/correction.hpp"
#include "estimator/filters/rotation.hpp"

namespace hil::filters {

/// The arithmetic of the attitude filter. It makes no decisions.
///
/// An accelerometer shows which way is up only on average. So its horizontal part is integrated
/// into a velocity v, which is observed to stay near the body's own. Motion to and fro cancels in
/// the integral, while an error of tilt makes it grow without end:
///
///     δθ' = −R·δb_g        δv' = (δθ × g − R·δb_a)ₓᵧ        0 = v − (R·u)ₓᵧ + noise
///
/// u is the part of the velocity that turns with the body, as when a person walks forwards. Without
/// it, each walk round a room would pass for a bias. Gravity stands in for R·f, or acceleration
/// would seem to show the heading. Only the terms above are computed, and P is kept exactly
/// symmetric.
///
/// Solà, "Quaternion Kinematics for the Error-State Kalman Filter", 2017.
template <typename Scalar>
class AttitudeErrorFilter {
 public:
  // Where each part of the error starts. δθ is a rotation in the world frame.
  static constexpr int kTilt = 0;
  static constexpr int kHeading = 2;
  static constexpr int kVelocity = 3;
  static constexpr int kBias = 5;
  static constexpr int kAccelBias = 8;
  static constexpr int kBodyVelocity = 11;
  static constexpr int kSize = 14;

  using Vector3 = Vector<Scalar, 3>;
  using Column = Vector<Scalar, kSize>;

  const Eigen::Quaternion<Scalar>& orientation() const { return orientation_; }
  Vector3 bias() const { return x_.template segment<3>(kBias); }
  Vector<Scalar, 2> velocity() const { return x_.template segment<2>(kVelocity); }
  const Matrix<Scalar, kSize>& covariance() const { return P_; }
  Scalar tilt_variance() const { return P_(kTilt, kTilt) + P_(kTilt + 1, kTilt + 1); }

  /// Turns by `rate` for `dt`, and then integrates `force` over `force_dt`. The caller adds the
  /// noise.
  void predict(const Vector3& rate, Scalar dt, const Vector3& force, Scalar force_dt) {
    orientation_ = (orientation_ * rotation_by<Scalar>((rate - bias()) * dt)).normalized();
    R_ = orientation_.toRotationMatrix();
    x_.template segment<2>(kVelocity) +=
        R_.template topRows<2>() * (force - x_.template segment<3>(kAccelBias)) * force_dt;

    // M ← M·Fᵀ, which changes only the columns of δθ and δv.
    const auto apply_to_columns = [&](auto& M) {
      const auto turned = [&](int first, int axis) {
        return (M.col(first) * R_(axis, 0) + M.col(first + 1) * R_(axis, 1) +
                M.col(first + 2) * R_(axis, 2))
            .eval();
      };
      const auto g = Scalar(kStandardGravity);
      M.col(kVelocity) += (M.col(kTilt + 1) * g - turned(kAccelBias, 0)) * force_dt;
      M.col(kVelocity + 1) -= (M.col(kTilt) * g + turned(kAccelBias, 1)) * force_dt;
      for (int axis = 0; axis < 3; ++axis) M.col(kTilt + axis) -= turned(kBias, axis) * dt;
    };
    // P ← F·P·Fᵀ. The second product is needed only where both the row and the column have moved.
    apply_to_columns(P_);
    Matrix<Scalar, kMoving, kBodyVelocity> corner =
        P_.template topLeftCorner<kBodyVelocity, kMoving>().transpose();
    apply_to_columns(corner);
    for (int j = 0; j < kMoving; ++j) {
      for (int i = j; i < kSize; ++i) P_(j, i) = P_(i, j) = i < kMoving ? corner(i, j) : P_(i, j);
    }
  }

  void add_variance(int first, int count, Scalar variance) {
    P_.diagonal().segment(first, count).array() += variance;
  }

  /// Moves u on as a first-order Gauss-Markov process. `share` is dt / τ.
  void relax_body_velocity(Scalar share, Scalar variance) {
    const Scalar kept = 1 / (1 + share);
    x_.template tail<3>() *= kept;
    P_.template bottomRows<3>() *= kept;
    P_.template rightCols<3>() *= kept;
    add_variance(kBodyVelocity, 3, variance * (1 - kept * kept));
  }

  /// Sets these states to zero, and forgets how they were reached.
  void restart(int first, int count, Scalar variance) {
    x_.segment(first, count).setZero();
    P_.middleRows(first, count).setZero();
    P_.middleCols(first, count).setZero();
    add_variance(first, count, variance);
  }

  /// By a rotation vector in the world frame, of any size. P is left as it is.
  void rotate(const Vector3& rotation) { orientation_ = rotation_by(rotation) * orientation_; }

  /// The same for a turn that is known only to within `share` of itself.
  void rotate_roughly(const Vector3& rotation, Scalar share) {
    rotate(rotation);
    const Vector3 deviation = rotation * share;
    P_.template topLeftCorner<3, 3>() += deviation * deviation.transpose();
  }

  /// Turns the estimate about the vertical, with all that is held in its frame.
  void swing(Scalar angle) {
    rotate({0, 0, angle});
    const Eigen::JacobiRotation<Scalar> turn(std::cos(angle), -std::sin(angle));
    x_.applyOnTheLeft(kVelocity, kVelocity + 1, turn);
    for (const int first : {kTilt, kVelocity}) {
      P_.applyOnTheLeft(first, first + 1, turn);
      P_.applyOnTheRight(first, first + 1, turn.transpose());
    }
    P_.template triangularView<Eigen::StrictlyUpper>() = P_.transpose();
  }

  /// Observes v = (R·u)ₓᵧ, with the R of the last prediction.
  Innovation<Scalar> observe_velocity(Scalar variance) {
    Innovation<Scalar> both{Outcome::kAccepted};
    for (int axis = 0; axis < 2; ++axis) {
      const Vector3 along = R_.row(axis);
      const auto of = [&](const Column& x) {
        return x(kVelocity + axis) - along.dot(x.template tail<3>());
      };
      const Column PH = P_.col(kVelocity + axis) - P_.template rightCols<3>().lazyProduct(along);
      const Innovation<Scalar> one = update(PH, of(PH), -of(x_), variance);
      both = {one.outcome, both.degrees + one.degrees, both.nis + one.nis,
              both.log_likelihood + one.log_likelihood};
    }
    return both;
  }

  Innovation<Scalar> observe_heading(Scalar residual, Scalar variance) {
    return update(P_.col(kHeading), P_(kHeading, kHeading), residual, variance);
  }

  /// Along a direction in the body.
  void observe_bias(const Vector3& direction, Scalar residual, Scalar variance) {
    const Column PH = P_.template middleCols<3>(kBias).lazyProduct(direction);
    update(PH, direction.dot(PH.template segment<3>(kBias)), residual, variance);
  }

 private:
  static constexpr int kMoving = 5;

  Innovation<Scalar> update(const Column& PH, Scalar HPH, Scalar residual, Scalar variance) {
    // An update that left less than this of a variance would leave mostly rounding error.
    constexpr Scalar kLeastShareKept = 1000 * std::numeric_limits<Scalar>::epsilon();
    const Scalar S = std::abs(HPH) + std::max(variance, kLeastShareKept * HPH);
    const Scalar nis = residual * residual / S;
    if (!std::isfinite(nis + S)) return {};
    const Column W = PH * (1 / std::sqrt(S));
    const Column error = PH * (residual / S);
    for (int j = 0; j < kSize; ++j) P_.col(j) -= W * W(j);
    rotate(error.template head<3>());
    x_.template tail<kSize - 3>() += error.template tail<kSize - 3>();
    return {Outcome::kAccepted, 1, nis, -(nis + std::log(Scalar(2 * EIGEN_PI) * S)) / 2};
  }

  Eigen::Quaternion<Scalar> orientation_ = Eigen::Quaternion<Scalar>::Identity();
  Matrix<Scalar, 3> R_ = Matrix<Scalar, 3>::Identity();
  Column x_ = Column::Zero();  // Its first three stay zero, as the orientation holds them.
  Matrix<Scalar, kSize> P_ = Matrix<Scalar, kSize>::Zero();
};

}  // namespace hil::filters
