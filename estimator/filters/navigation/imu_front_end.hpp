#pragma once

#include <optional>

#include "estimator/filters/attitude/low_pass.hpp"
#include "estimator/filters/navigation/settings.hpp"
#include "estimator/filters/navigation/strapdown.hpp"
#include "estimator/released_members.hpp"

namespace hil::filters {

/// One step of the IMU, with the variances that its errors add to the angle and the velocity.
template <typename Scalar>
struct ImuStep {
  ImuIncrement<Scalar> increment;
  Scalar angle_variance{0};
  Scalar velocity_variance{0};
  bool rate_refused = false;  ///< It was not finite, or absurdly large, or has just been clipped.
  bool force_refused = false;
  bool is_blind =
      false;  ///< A sensor has been silent or clipped for a while, so its reading is held.

  /// Further variances from vibration, along the body's axes.
  Vector<Scalar, 3> rough_angle = Vector<Scalar, 3>::Zero();
  Vector<Scalar, 3> rough_velocity = Vector<Scalar, 3>::Zero();

  void multiply_variances(Scalar factor) {
    angle_variance *= factor;
    velocity_variance *= factor;
    rough_angle *= factor;
    rough_velocity *= factor;
  }
};

/// Turns an IMU's readings into increments. It holds the last reading while one is absent, and
/// raises the noise while readings are absent, rough or clipped.
template <typename Scalar>
class ImuFrontEnd {
 public:
  using Vector3 = Vector<Scalar, 3>;

  bool has_force() const { return force_.has_read; }

  ImuStep<Scalar> step(const std::optional<Vector3>& rate, const std::optional<Vector3>& force,
                       Scalar dt, const NavigationSettings<Scalar>& settings,
                       Scalar scale_variance_share = 1) {
    ImuStep<Scalar> step;
    step.increment = {dt, rate_.integrate(rate, dt, settings.gyro_range, step.rate_refused),
                      force_.integrate(force, dt, settings.accel_range, step.force_refused)};
    const Scalar acceleration_square =
        std::abs(force_.last.squaredNorm() - square(settings.gravity));
    step.angle_variance =
        dt * (square(settings.gyro_noise) +
              scale_variance_share * square(settings.gyro_scale_noise) * rate_.last.squaredNorm() +
              rate_.blind_density(dt, kAngularAcceleration));
    step.velocity_variance =
        dt * (square(settings.accel_noise) +
              scale_variance_share * square(settings.accel_scale_noise) * acceleration_square +
              force_.blind_density(dt, kJerk));
    step.rough_angle = rate_.roughness.excess(settings.gyro_noise) * dt;
    step.rough_velocity = force_.roughness.excess(settings.accel_noise) * dt;
    step.is_blind = rate_.is_blind() || force_.is_blind();
    return step;
  }

 private:
  // How fast the readings of a lively vehicle change.
  static constexpr Scalar kAngularAcceleration = Scalar(1);  // rad/s²
  static constexpr Scalar kJerk = Scalar(3);                 // m/s³

  static constexpr Scalar kAbsurdReading = Scalar(1e4);
  static constexpr Scalar kClippingLastsS = Scalar(0.2);  // Vibration clips only its peaks.
  static constexpr Scalar kRoughnessS = Scalar(1);
  static constexpr Scalar kShortStepS = Scalar(0.05);

  static constexpr Scalar square(Scalar value) { return value * value; }

  /// Measures each axis's noise. Smooth motion has almost no second difference, and that of white
  /// noise has six times its variance. Vibration that the sampling does not resolve integrates as
  /// noise does, and shows alike over any stride. That which it resolves does no harm, and shows
  /// more over one stride than over the other. So the lower of the two is reduced by their ratio.
  class Roughness {
   public:
    void add(const Vector3& reading, Scalar dt) {
      const Padded now(reading.x(), reading.y(), reading.z(), 0);
      if (!has_read_) past_.fill(now);
      has_read_ = true;
      Densities densities;
      densities << (now - 2 * past_[0] + past_[1]).square(),
          (now - 2 * past_[1] + past_[3]).square();
      densities_.add(densities * (dt / 6), dt);
      past_ = {now, past_[0], past_[1], past_[2]};
    }

    /// A logger that polls a little too fast takes a sample twice now and then. The vibration in it
    /// would count twice, and never cancel, so the mean of the last few stands in for it.
    Vector3 unless_repeated(const Vector3& reading) const {
      const auto is_same = [](const Padded& a, const Padded& b) { return (a == b).all(); };
      if (reading.x() != past_[0].x() || !has_read_ ||
          reading != past_[0].matrix().template head<3>() ||
          std::adjacent_find(past_.begin(), past_.end(), is_same) != past_.end())
        return reading;
      return ((past_[0] + past_[1] + past_[2] + past_[3]) / 4).template head<3>();
    }

    /// Over a gap, the motion itself would count.
    void skip() { has_read_ = false; }

    /// By how much the square of the noise density exceeds that of `least`.
    Vector3 excess(Scalar least) const {
      const Densities& both = densities_.value();
      const Padded lower = both.col(0).min(both.col(1));
      const Padded higher = both.col(0).max(both.col(1)).max(std::numeric_limits<Scalar>::min());
      return (lower * (lower / higher) - square(least)).max(Scalar(0)).eval().template head<3>();
    }

   private:
    using Padded = Eigen::Array<Scalar, 4, 1>;     // Four values fill a vector register.
    using Densities = Eigen::Array<Scalar, 4, 2>;  // Over one sample, and over two.

    std::array<Padded, 4> past_{};  // The newest is first.
    bool has_read_ = false;
    LowPass<Scalar, Densities> densities_{kRoughnessS, Densities::Zero()};
  };

  struct Triad {
    Vector3 last = Vector3::Zero();
    bool has_read = false;
    Scalar silence_s{0};
    Scalar clipped_for_s{0};
    Roughness roughness;

    /// The trapezoidal rule.
    Vector3 integrate(const std::optional<Vector3>& reading, Scalar dt, Scalar range,
                      bool& is_refused) {
      const bool is_valid = reading && reading->squaredNorm() < square(kAbsurdReading);
      const Vector3 before = has_read || !is_valid ? last : *reading;
      if (silence_s + dt > kShortStepS) roughness.skip();
      clipped_for_s = std::max(clipped_for_s - dt, Scalar(0));
      if (is_valid) {
        last = roughness.unless_repeated(*reading);
        roughness.add(*reading, std::min(silence_s + dt, kShortStepS));
        has_read = true;
        if (reading->cwiseAbs().maxCoeff() >= Scalar(0.999) * range)
          clipped_for_s = kClippingLastsS;
      }
      silence_s = is_valid ? Scalar(0) : silence_s + dt;
      is_refused = reading && (!is_valid || clipped_for_s > Scalar(0));
      return (before + last) * (dt / 2);
    }

    bool is_blind() const { return silence_s > kShortStepS || clipped_for_s > Scalar(0); }

    /// A reading that is held for t is off by change·t, for about that long.
    Scalar blind_density(Scalar dt, Scalar change) const {
      const Scalar blind_s = clipped_for_s > Scalar(0)
                                 ? Scalar(1)
                                 : std::min(std::max(silence_s, dt - kShortStepS), Scalar(1));
      return square(change * blind_s) * blind_s;
    }
  };

  Triad rate_;
  Triad force_;
};

}  // namespace hil::filters

HIL_RELEASED_MEMBERS_OF_TEMPLATE(hil::filters::ImuStep, &S::increment, &S::angle_variance,
                                 &S::velocity_variance, &S::rate_refused, &S::force_refused);
