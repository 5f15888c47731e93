#pragma once

#include "estimator/filters/attitude/leveller.hpp"
#include "estimator/filters/extended_kalman_filter.hpp"
#include "estimator/filters/rotation.hpp"

namespace hil::filters {

/// The attitude filter's state, and the equations that move and observe it.
///
/// An accelerometer shows which way is up only on average. The model therefore integrates its
/// horizontal part into a velocity, and observes that this velocity stays near zero. Motion to and
/// fro cancels in the integral, while an error of tilt makes it grow without end.
template <typename Scalar>
struct AttitudeModel {
  /// Where each part of the error starts. The rotation error δθ is in the world frame.
  enum : int { kRotation = 0, kHeading = 2, kBias = 3, kVelocity = 6, kErrors = 8 };

  using Vector2 = Vector<Scalar, 2>;
  using Vector3 = Vector<Scalar, 3>;
  using Error = Vector<Scalar, kErrors>;

  struct State {
    Eigen::Quaternion<Scalar> orientation = Eigen::Quaternion<Scalar>::Identity();
    Vector3 bias = Vector3::Zero();
    Vector2 velocity = Vector2::Zero();

    State& operator+=(const Error& error) {
      orientation = rotation_by<Scalar>(error.template segment<3>(kRotation)) * orientation;
      orientation.normalize();
      bias += error.template segment<3>(kBias);
      velocity += error.template segment<2>(kVelocity);
      return *this;
    }
  };

  using Filter = ExtendedKalmanFilter<Scalar, kErrors, State>;
  using Square = typename Filter::Square;
  using Transition = typename Filter::Transition;
  template <int Readings>
  using Observation = typename Filter::template Observation<Readings>;

  static Square diagonal(Scalar tilt, Scalar heading, Scalar bias, Scalar velocity) {
    Error variances;
    variances << tilt, tilt, heading, bias, bias, bias, velocity, velocity;
    return variances.asDiagonal();
  }

  /// Turns by `rate` for `dt`, and then integrates `force` over `force_dt`.
  static Transition advance(const State& x, const Vector3& rate, Scalar dt, const Vector3& force,
                            Scalar force_dt, const Square& Q) {
    Transition t{x, Square::Identity(), Q};
    // q ← q·exp((ω − b)·dt)
    t.next.orientation = (x.orientation * rotation_by<Scalar>((rate - x.bias) * dt)).normalized();
    const Matrix<Scalar, 3> R = t.next.orientation.toRotationMatrix();
    // v ← v + (R·f)ₓᵧ·dt
    t.next.velocity += R.template topRows<2>() * force * force_dt;
    // δθ ← δθ − R·δb·dt
    t.F.template block<3, 3>(kRotation, kBias) = -R * dt;
    // δv ← δv + δθ × g·dt. Gravity stands in for R·f, or acceleration would seem to show heading.
    t.F(kVelocity, kRotation + 1) = Scalar(kStandardGravity) * force_dt;
    t.F(kVelocity + 1, kRotation) = -Scalar(kStandardGravity) * force_dt;
    return t;
  }

  /// Turns the estimate about the vertical, by any angle, with all that is held in its frame.
  /// The heading error starts afresh, with the given variance.
  static Transition swing(const State& x, Scalar angle, Scalar variance) {
    const Matrix<Scalar, 2> turn = Eigen::Rotation2D<Scalar>(angle).toRotationMatrix();
    Transition t{x, Square::Identity(), diagonal(0, variance, 0, 0)};
    t.F(kHeading, kHeading) = Scalar(0);
    t.next.orientation = rotation_by<Scalar>(angle * Vector3::UnitZ()) * x.orientation;
    t.next.velocity = turn * x.velocity;
    t.F.template block<2, 2>(kRotation, kRotation) = turn;
    t.F.template block<2, 2>(kVelocity, kVelocity) = turn;
    return t;
  }

  /// Turns the estimate so that `force`, in its world frame, points up. The errors of tilt and
  /// velocity start afresh, with the variances in Q.
  static Transition level(const State& x, const Vector3& force, const Square& Q) {
    Transition t{x, Square::Identity(), Q};
    t.next.orientation = rotation_by(turn_upright(force)) * x.orientation;
    t.next.velocity.setZero();
    t.F = diagonal(0, 1, 1, 0);
    return t;
  }

  static Observation<2> no_velocity(const State& x, Scalar variance) {
    return direct<2>(kVelocity, -x.velocity, variance);
  }

  static Observation<3> no_rate(const State& x, const Vector3& rate, Scalar variance) {
    return direct<3>(kBias, rate - x.bias, variance);
  }

  /// How far east of north a field in the estimate's world frame points.
  static Scalar bearing(const Vector3& field) { return std::atan2(field.x(), field.y()); }

  /// The field points north. Its dip is not used, so a magnet cannot tilt the estimate directly.
  static Observation<1> north(const Vector3& field, Scalar variance) {
    return direct<1>(kHeading, Vector<Scalar, 1>(bearing(field)), variance);
  }

 private:
  template <int Size>
  static Observation<Size> direct(int first, const Vector<Scalar, Size>& residual,
                                  Scalar variance) {
    Observation<Size> o{residual, Matrix<Scalar, Size, kErrors>::Zero(),
                        variance * Matrix<Scalar, Size>::Identity()};
    o.H.template middleCols<Size>(first).setIdentity();
    return o;
  }
};

}  // namespace hil::filters
