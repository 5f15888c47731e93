#pragma once

#include "estimator/filters/attitude/low_pass.hpp"
#include "estimator/filters/constants.hpp"
#include "estimator/filters/matrix.hpp"
#include "estimator/filters/rotation.hpp"

namespace hil::filters {

/// Finds which way is up by plain averaging, for the times when the tilt may be too far off for a
/// linearised filter: at the start, and when gravity has seemed to lean for too long.
template <typename Scalar>
class Leveller {
 public:
  using Vector3 = Vector<Scalar, 3>;

  static constexpr Scalar kLean = Scalar(0.05);  // rad

  explicit Leveller(Scalar longest_acceleration_s)
      : longest_acceleration_s_(longest_acceleration_s) {}

  enum class Advice { kCarryOn, kLevel, kLevelAndDoubtBias };

  /// `force` is in the estimate's world frame. Where told to level, the caller must turn the
  /// estimate so that up() points up, before the next call.
  Advice add(const Vector3& force, Scalar dt) {
    if (advice_ != Advice::kCarryOn) {
      const Eigen::Quaternion<Scalar> turn = rotation_by(turn_upright(up()));
      mean_.reset(turn * mean_.value());
      smooth_mean_.reset(turn * smooth_mean_.value());
    }
    if (age_s_ == Scalar(0)) {
      mean_.reset(force);
      smooth_mean_.reset(force);
    }
    // One stage would pass the body's velocity, and vigorous motion would look like a lean.
    const Vector3& mean = smooth_mean_.add(mean_.add(force, dt), dt);
    scatter_.add((force - mean).squaredNorm(), dt);
    age_s_ = std::min(age_s_ + dt, kAverageS);

    // An acceleration also lengthens the force, but only a large one does so by enough to tell.
    if (mean.template head<2>().norm() <= kLean * mean.z()) {
      lean_s_ = std::max(lean_s_ - dt, Scalar(0));
    } else if (std::abs(mean.norm() / Scalar(kStandardGravity) - Scalar(1)) < kGravityTolerance) {
      lean_s_ += mean.template head<2>().norm() > kTellingLean * mean.z() ? 3 * dt : dt;
    }

    advice_ = age_s_ < kAverageS ? Advice::kLevel : Advice::kCarryOn;
    if (lean_s_ > longest_acceleration_s_) {
      lean_s_ = Scalar(0);
      advice_ = Advice::kLevelAndDoubtBias;
    }
    return advice_;
  }

  const Vector3& up() const { return age_s_ < kAverageS ? mean_.value() : smooth_mean_.value(); }

  /// Of the velocity that the recent scatter of the force stands for.
  Scalar velocity_variance() const { return scatter_.value() * kSwingS * kSwingS; }

  /// Of each axis of the tilt after levelling: the velocity gained, against gravity's share.
  Scalar tilt_variance() const {
    const Scalar fall = Scalar(kStandardGravity) * std::max(age_s_, kSwingS);
    return velocity_variance() / (fall * fall) + kLeastTilt * kLeastTilt;
  }

 private:
  static constexpr Scalar kAverageS = Scalar(2);
  static constexpr Scalar kSwingS = Scalar(0.25);      // How long an acceleration tends to last.
  static constexpr Scalar kLeastTilt = Scalar(0.02);   // rad: an unknown bias turns it meanwhile.
  static constexpr Scalar kTellingLean = Scalar(0.3);  // rad: the force would be 4% longer.
  static constexpr Scalar kGravityTolerance = Scalar(0.03);

  LowPass<Scalar, Vector3> mean_{kAverageS, Vector3::Zero()};
  LowPass<Scalar, Vector3> smooth_mean_{kAverageS / 2, Vector3::Zero()};
  LowPass<Scalar> scatter_{kAverageS, Scalar(0)};
  Advice advice_ = Advice::kCarryOn;
  Scalar longest_acceleration_s_;
  Scalar age_s_{0};
  Scalar lean_s_{0};
};

}  // namespace hil::filters
