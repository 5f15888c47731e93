#pragma once

#include <cstdint>
#include <limits>

#include "estimator/filters/navigation/transition.hpp"

namespace hil::filters {

/// The arithmetic of an error-state Kalman filter for inertial navigation. It makes no decisions.
///
/// Only the terms of the transition that are not zero are computed, and P is kept exactly
/// symmetric, which with the guard in update() lets it run in float.
///
/// Solà, "Quaternion Kinematics for the Error-State Kalman Filter", 2017.
template <typename Scalar>
class InertialFilter : public InertialErrors {
 public:
  using State = NavigationState<Scalar>;
  using Vector3 = Vector<Scalar, 3>;
  using Column = Vector<Scalar, kSize>;
  using Transition = InertialTransition<Scalar>;

  /// One value of a reading: residual = Hᵀ·error + noise.
  struct Observation {
    Column H = Column::Zero();
    Scalar residual{0};
    Scalar variance{0};
  };

  const State& state() const { return state_; }
  const Matrix<Scalar, kSize>& covariance() const { return P_; }
  Scalar aid_state(int index) const { return aid_states_(index - kAidStates); }

  /// Bit i: state i has been set anew since the last prediction.
  std::uint32_t forgotten() const { return forgotten_; }

  /// Makes three states, from `first` on, the gyroscope's errors of scale.
  void learn_gyro_scale(int first) { gyro_scale_ = first; }

  /// Moves the state and P on together. The caller adds the process noise.
  Transition predict(const ImuIncrement<Scalar>& increment, Scalar gravity,
                     bool is_coasting = false) {
    advance(increment, gravity);
    return propagate(gravity, is_coasting);
  }

  /// Moves the state on, and leaves P behind. Call propagate() before anything corrects it.
  void advance(ImuIncrement<Scalar> increment, Scalar gravity) {
    if (behind_s_ == Scalar(0)) {
      propagated_.velocity = state_.velocity;
      propagated_.orientation = state_.orientation;
      turned_.setZero();
    }
    behind_s_ += increment.dt;
    if (gyro_scale_ != 0) {
      const Vector3 turn = increment.angle - state_.gyro_bias * increment.dt;
      increment.angle -=
          turn.cwiseProduct(aid_states_.template segment<3>(gyro_scale_ - kAidStates));
      turned_ += turn;
    }
    state_.advance(increment, gravity);
  }

  /// How far P is behind the state.
  Scalar behind_s() const { return behind_s_; }

  /// Brings P up to the state. In a vehicle that `is_coasting`, the acceleration that the filter
  /// sees is its own error, and must not seem to show the heading.
  Transition propagate(Scalar gravity, bool is_coasting) {
    const Scalar dt = std::exchange(behind_s_, Scalar(0));
    forgotten_ = 0;
    if (is_coasting) propagated_.velocity = state_.velocity;
    Transition F(propagated_, state_, dt, gravity);
    if (gyro_scale_ != 0 && dt > Scalar(0)) F.add_gyro_scale(gyro_scale_, turned_ / dt);
    // P ← F·P·Fᵀ. The second product is needed only where both the row and the column have moved.
    for (int row = 0; row < used_; row += kBand) {
      auto band = P_.template middleRows<kBand>(row);
      F.apply_to_columns(band);
    }
    // It is rounded up to whole bands.
    Matrix<Scalar, 3 * kBand, kSize> corner;
    corner.template leftCols<4 * kBand>() =
        P_.template topLeftCorner<4 * kBand, 3 * kBand>().transpose();
    if (gyro_scale_ != 0)
      corner.template middleCols<3>(gyro_scale_) =
          P_.template block<3, 3 * kBand>(gyro_scale_, 0).transpose();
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

  void limit_variance(int index, Scalar most) {
    if (!(P_(index, index) > most)) return;
    const Scalar share = most / P_(index, index);
    P_.row(index) *= share;
    P_.col(index) *= share;
    P_(index, index) = most;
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
    if (used_ <= 4 * kBand) return update_first<4 * kBand>(values, count, gate);
    if (used_ <= 5 * kBand) return update_first<5 * kBand>(values, count, gate);
    return update_first<kSize>(values, count, gate);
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
    correct<kSize>(Column::Unit(index) * (value.residual / slope));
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
      correct<Size>(correction);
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

  /// The errors beyond the first `Size` are zero.
  template <int Size>
  void correct(const Vector<Scalar, Size>& error) {
    state_.position += part(error, kPosition);
    state_.velocity += part(error, kVelocity);
    rotate(part(error, kAngle));
    state_.gyro_bias += part(error, kGyroBias);
    state_.accel_bias += part(error, kAccelBias);
    aid_states_.template head<Size - kAidStates>() += error.template tail<Size - kAidStates>();
  }

  State state_;
  State propagated_;                  // The velocity and the orientation at the time of P.
  Vector3 turned_ = Vector3::Zero();  // By the gyroscope, since then.
  Scalar behind_s_{0};
  int gyro_scale_ = 0;
  Vector<Scalar, kMostAidStates> aid_states_ = Vector<Scalar, kMostAidStates>::Zero();
  Matrix<Scalar, kSize> P_ = Matrix<Scalar, kSize>::Zero();
  std::uint32_t forgotten_ = 0;
  int used_ = kAidStates;  // P is zero from this row and column on.
};

}  // namespace hil::filters
