#pragma once

#include "estimator/filters/attitude/low_pass.hpp"
#include "estimator/filters/matrix.hpp"

namespace hil::filters {

/// Tells how much a body moves, and so how far its velocity can be expected to stay near zero.
///
/// A force that leans for long is either an acceleration or an error of tilt. A body that turns
/// briskly is in a hand or on a limb, where no acceleration lasts and the gyroscope errs the most.
/// So only a calm body is given the benefit of that doubt. Otherwise an error of tilt would pass
/// for motion, and so keep itself from being corrected.
template <typename Scalar>
class MotionGauge {
 public:
  using Vector2 = Vector<Scalar, 2>;

  static constexpr Scalar kSpanS = Scalar(1);  ///< How long a velocity persists.

  /// `force` and `velocity` are horizontal, in the estimate's world frame.
  void add(const Vector2& force, const Vector2& velocity, const Vector<Scalar, 3>& rate,
           Scalar dt) {
    const Vector2& lean = lean_.add(force, dt);
    const Vector2 swing =
        (lean - slower_lean_.add(lean, dt)) * kSpanS;  // No steady lean shows in it.
    const Scalar calm = 1 / (1 + turning_.add(rate.squaredNorm(), dt) / (kBriskRate * kBriskRate));
    speed_square_ +=
        (swing.squaredNorm() + calm * velocity.squaredNorm() - speed_square_) * dt / (kSpanS + dt);
    push_density_ = calm * calm * lean.squaredNorm() * kSpanS / 2;
  }

  /// For an estimate that has just been levelled.
  void restart(Scalar speed_square) {
    speed_square_ = speed_square;
    push_density_ = Scalar(0);
    lean_.reset(Vector2::Zero());
    slower_lean_.reset(Vector2::Zero());
  }

  /// The recent mean of the velocity's square.
  Scalar speed_square() const { return speed_square_; }

  /// The spectral density, on each axis, of the acceleration that changes a vehicle's speed for
  /// good.
  Scalar push_density() const { return push_density_; }

 private:
  static constexpr Scalar kBriskRate = Scalar(0.5);  // rad/s
  static constexpr Scalar kTurningS = Scalar(5);

  LowPass<Scalar, Vector2> lean_{kSpanS, Vector2::Zero()};
  LowPass<Scalar, Vector2> slower_lean_{kSpanS, Vector2::Zero()};
  LowPass<Scalar> turning_{kTurningS, Scalar(0)};
  Scalar speed_square_{0};
  Scalar push_density_{0};
};

}  // namespace hil::filters
