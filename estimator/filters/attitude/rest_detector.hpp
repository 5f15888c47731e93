#pragma once

#include "estimator/filters/attitude/low_pass.hpp"
#include "estimator/filters/matrix.hpp"

namespace hil::filters {

/// Tells when a body has lain still for long enough that its gyroscope reads only bias. A running
/// motor may shake it meanwhile.
template <typename Scalar>
class RestDetector {
 public:
  using Vector3 = Vector<Scalar, 3>;

  /// `gyro_noise` is in rad/s/√Hz.
  explicit RestDetector(Scalar rest_rate, Scalar gyro_noise = Scalar(3e-4))
      : rest_rate_(rest_rate), most_wobble_(std::min(rest_rate, kWobble + 5 * gyro_noise)) {}

  void add_rate(const Vector3& rate, const Vector3& bias, Scalar dt) {
    steady_s_ += dt;
    const Scalar departure = rate_.departure(rate, dt);
    wobble_.add(departure * departure, dt);
    if (!(departure < most_wobble_)) restart();
    is_slow_ = (mean_rate() - bias).norm() < rest_rate_;
  }

  void add_specific_force(const Vector3& force, Scalar dt) {
    if (force_.departure(force, dt) > kShake) restart();
  }

  /// Whether both readings stay the same. They do so in a steady turn too.
  bool is_steady() const { return steady_s_ > kSettleS; }
  Scalar steady_s() const { return steady_s_; }

  /// Whether they are steady, and the rate is within `rest_rate` of the bias.
  bool at_rest() const { return is_steady() && is_slow_; }

  /// They trail the sensors, so the onset of a motion is noticed before it shows here.
  const Vector3& mean_rate() const { return rate_.mean.value(); }
  const Vector3& mean_force() const { return force_.mean.value(); }

  /// The spectral density of the motion that is left in mean_rate().
  Scalar wobble_density() const { return wobble_.value() * kWobbleS; }

 private:
  static constexpr Scalar kWobble = Scalar(0.007);  // rad/s
  static constexpr Scalar kShake = Scalar(0.15);    // m/s²
  static constexpr Scalar kSettleS = Scalar(1);
  static constexpr Scalar kQuickS = Scalar(0.08);
  static constexpr Scalar kWobbleS = Scalar(1);

  /// Compares a quick mean, which removes noise and vibration, with that since it became steady.
  struct Steadiness {
    LowPass<Scalar, Vector3> smooth{kQuickS, Vector3::Zero()};
    LowPass<Scalar, Vector3> smoother{kQuickS, Vector3::Zero()};
    LowPass<Scalar, Vector3> mean{Scalar(3), Vector3::Zero()};

    Scalar departure(const Vector3& value, Scalar dt) {
      const Vector3& quick = smoother.add(smooth.add(value, dt), dt);
      return (quick - mean.add(quick, dt)).norm();
    }
  };

  void restart() {
    steady_s_ = Scalar(0);
    rate_.mean.forget();
    force_.mean.forget();
    wobble_.forget();
  }

  Steadiness rate_;
  Steadiness force_;
  LowPass<Scalar> wobble_{kWobbleS, Scalar(0)};
  Scalar rest_rate_;
  Scalar most_wobble_;
  Scalar steady_s_{0};
  bool is_slow_ = false;
};

}  // namespace hil::filters
