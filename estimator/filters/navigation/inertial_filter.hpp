#pragma once

#include <cstdint>
#include <limits>

#include "estimator/filters/navigation/aid.hpp"
#include "estimator/filters/navigation/strapdown.hpp"

namespace hil::filters {

/// The arithmetic of an error-state Kalman filter for inertial navigation. It makes no decisions.
///
/// The error is truth − estimate, and that of the orientation is a rotation in the world frame:
///
///     δp' = δv        δv' = −[R·f]×·δθ − R·δb_a        δθ' = −R·δb_g
///
/// The aids' own states follow those 15. Only the terms above are computed, and P is kept exactly
/// symmetric, which with the guard in update() lets it run in float.
///
/// Solà, "Quaternion Kinematics for the Error-State Kalman Filter", 2017.
template <typename Scalar>
class InertialFilter {
 public:
  // Where each part of the error starts.
  static constexpr int kPosition = 0;
  static constexpr int kVelocity = 3;
  static constexpr int kAngle = 6;
  static constexpr int kGyroBias = 9;
  static constexpr int kAccelBias = 12;
  static constexpr int kAidStates = 15;
  static constexpr int kSize = kAidStates + kMostAidStates;

  using State = NavigationState<Scalar>;
  using Vector3 = Vector<Scalar, 3>;
  using Column = Vector<Scalar, kSize>;

  /// One value of a reading: residual = Hᵀ·error + noise.
  struct Observation {
    Column H = Column::Zero();
    Scalar residual{0};
    Scalar variance{0};
  };

  /// How the error changes from one state to another, forwards or backwards in time.
  class Transition {
   public:
    Transition(const State& from, const State& to, Scalar dt, Scalar gravity)
        : dt_(dt),
          gained_(to.velocity - from.velocity + Vector3(0, 0, gravity * dt)),
          R_dt_((from.orientation.toRotationMatrix() + to.orientation.toRotationMatrix()) *
                (dt / 2)) {}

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
  };

  static auto part(Column& column, int first) { return column.template segment<3>(first); }

  const State& state() const { return state_; }
  const Matrix<Scalar, kSize>& covariance() const { return P_; }
  Scalar aid_state(int index) const { return aid_states_(index - kAidStates); }

  /// Bit i: state i has been set anew since the last prediction.
  std::uint32_t forgotten() const { return forgotten_; }

  /// The caller adds the process noise. In a vehicle that `is_coasting`, the acceleration that the
  /// filter sees is its own error, and must not seem to show the heading.
  Transition predict(const ImuIncrement<Scalar>& increment, Scalar gravity,
                     bool is_coasting = false) {
    State before = state_;
    forgotten_ = 0;
    state_.advance(increment, gravity);
    if (is_coasting) before.velocity = state_.velocity;
    Transition F(before, state_, increment.dt, gravity);
    // P ← F·P·Fᵀ. The second product is needed only where both the row and the column have moved.
    for (int row = 0; row < used_; row += kBand) {
      auto band = P_.template middleRows<kBand>(row);
      F.apply_to_columns(band);
    }
    // It is rounded up to whole bands.
    Matrix<Scalar, 3 * kBand, 4 * kBand> corner =
        P_.template topLeftCorner<4 * kBand, 3 * kBand>().transpose();
    F.apply_to_columns(corner);
    for (int j = 0; j < kMoving; ++j) {
      for (int i = j; i < kMoving; ++i) P_(j, i) = P_(i, j) = corner(i, j);
    }
    for (int i = kMoving; i < used_; ++i) {
      P_.col(i).template head<kMoving>() = P_.row(i).template head<kMoving>().transpose();
    }
    return F;
  }

  void add_variance(int first, int count, Scalar variance) {
    if (variance != Scalar(0)) used_ = std::max(used_, first + count);
    for (int i = first; i < first + count; ++i) P_(i, i) += variance;
  }

  /// Adds noise to the angle and the velocity, with these variances along the body's axes.
  void add_body_variances(const Vector3& of_angle, const Vector3& of_velocity) {
    const Matrix<Scalar, 3> R = state_.orientation.toRotationMatrix();
    for (int j = 0; j < 3; ++j) {
      for (int i = j; i < 3; ++i) {
        const Vector3 shares = R.row(i).cwiseProduct(R.row(j));
        P_(kAngle + j, kAngle + i) = P_(kAngle + i, kAngle + j) += shares.dot(of_angle);
        P_(kVelocity + j, kVelocity + i) = P_(kVelocity + i, kVelocity + j) +=
            shares.dot(of_velocity);
      }
    }
  }

  /// Moves an aid's state on as a first-order Gauss-Markov process. `share` is dt / τ.
  void relax(int index, Scalar share, Scalar deviation) {
    const Scalar kept = 1 / (1 + share);
    aid_states_(index - kAidStates) *= kept;
    P_.row(index) *= kept;
    P_.col(index) *= kept;
    add_variance(index, 1, deviation * deviation * share * (2 + share) * kept * kept);
  }

  /// Keeps the estimate of these states, and forgets how it was reached.
  void forget(int first, int count, Scalar variance) {
    forgotten_ |= ((1U << count) - 1) << first;
    P_.middleRows(first, count).setZero();
    P_.middleCols(first, count).setZero();
    add_variance(first, count, variance);
  }

  /// Takes in up to three values with independent noises, unless their NIS is over the gate.
  AidReport<Scalar> update(const Observation* values, int count, Scalar gate) {
    constexpr int kFew = 4 * kBand;
    return used_ <= kFew ? update_first<kFew>(values, count, gate)
                         : update_first<kSize>(values, count, gate);
  }

  /// Sets one state so that the value fits exactly. It is the update of a filter that knew nothing
  /// of that state, without the huge variance that would make P ill-conditioned.
  void anchor(int index, const Observation& value) {
    used_ = std::max(used_, index + 1);
    forgotten_ |= 1U << index;
    const Scalar slope = value.H(index);
    Column others = value.H / -slope;
    others(index) = 0;
    Column column = times_covariance<kSize>(others);
    column(index) = others.dot(column) + value.variance / (slope * slope);
    P_.col(index) = column;
    P_.row(index) = column.transpose();
    correct(Column::Unit(index) * (value.residual / slope));
  }

  /// Turns the body by a rotation vector in the world frame, of any size, and leaves P as it is.
  void rotate(const Vector3& rotation) {
    // The product has unit length but for rounding, and each prediction normalises it.
    state_.orientation = rotation_by(rotation) * state_.orientation;
  }

  /// Turns the body about the vertical, and with it the axes of the errors of its tilt.
  void swing(Scalar angle) {
    rotate({0, 0, angle});
    const Eigen::JacobiRotation<Scalar> turn(std::cos(angle), -std::sin(angle));
    P_.applyOnTheLeft(kAngle, kAngle + 1, turn);
    P_.applyOnTheRight(kAngle, kAngle + 1, turn.transpose());
    P_(kAngle + 1, kAngle) = P_(kAngle, kAngle + 1);
  }

 private:
  static constexpr int kMoving = 9;
  static constexpr int kBand = 4;  // Rows that fill a vector register.
  static_assert(kSize % kBand == 0);

  /// An update that left less than this of the variances that it acts on would leave mostly
  /// rounding error.
  static constexpr Scalar kLeastShareKept = 1000 * std::numeric_limits<Scalar>::epsilon();

  /// update(), where no state beyond the first `Size` has a variance.
  template <int Size>
  AidReport<Scalar> update_first(const Observation* values, int count, Scalar gate) {
    using Part = Vector<Scalar, Size>;
    auto P = P_.template topLeftCorner<Size, Size>();
    Matrix<Scalar, Size, 3> W;  // P·H / √S, with the earlier values already taken out of P.
    Part correction = Part::Zero();
    Scalar nis(0);
    Scalar log_determinant(0);
    for (int i = 0; i < count; ++i) {
      const auto H = values[i].H.template head<Size>();
      Part PH = times_covariance<Size>(values[i].H);
      for (int j = 0; j < i; ++j) PH -= W.col(j) * W.col(j).dot(H);
      const Scalar least = kLeastShareKept * H.cwiseAbs2().dot(P.diagonal());
      const Scalar S = std::max(H.dot(PH), Scalar(0)) + std::max(values[i].variance, least);
      const Scalar nu = values[i].residual - H.dot(correction);
      W.col(i) = PH * (1 / std::sqrt(S));
      correction += PH * (nu / S);
      nis += nu * nu / S;
      log_determinant += std::log(Scalar(2 * EIGEN_PI) * S);
    }
    if (!std::isfinite(nis)) return {true};
    if (nis <= gate) {
      // P ← P − W·Wᵀ. Reading and writing P costs the most, so one pass takes two columns of W.
      if (count >= 2) {
        const Part a = W.col(0);
        const Part b = W.col(1);
        for (int j = 0; j < used_; ++j) P.col(j) -= a * W(j, 0) + b * W(j, 1);
      }
      if (count % 2 == 1) {
        const Part last = W.col(count - 1);
        for (int j = 0; j < used_; ++j) P.col(j) -= last * W(j, count - 1);
      }
      Column error = Column::Zero();
      error.template head<Size>() = correction;
      correct(error);
    }
    return {nis > gate, count, nis, -(std::min(nis, gate) + log_determinant) / 2};
  }

  template <int Size>
  Vector<Scalar, Size> times_covariance(const Column& H) const {
    Vector<Scalar, Size> product = Vector<Scalar, Size>::Zero();
    for (int i = 0; i < used_; ++i) {
      if (H(i) != Scalar(0)) product += P_.col(i).template head<Size>() * H(i);
    }
    return product;
  }

  void correct(Column error) {
    state_.position += part(error, kPosition);
    state_.velocity += part(error, kVelocity);
    rotate(part(error, kAngle));
    state_.gyro_bias += part(error, kGyroBias);
    state_.accel_bias += part(error, kAccelBias);
    aid_states_ += error.template tail<kMostAidStates>();
  }

  State state_;
  Vector<Scalar, kMostAidStates> aid_states_ = Vector<Scalar, kMostAidStates>::Zero();
  Matrix<Scalar, kSize> P_ = Matrix<Scalar, kSize>::Zero();
  std::uint32_t forgotten_ = 0;
  int used_ = kAidStates;  // P is zero from this row and column on.
};

}  // namespace hil::filters
