#pragma once

#include "estimator/filters/attitude/low_pass.hpp"
#include "estimator/filters/matrix.hpp"

namespace hil::filters {

/// Tells when a body has lain still for long enough that its gyroscope reads only bias.
template <typename Scalar>
class RestDetector {
 public:
  using Vector3 = Vector<Scalar, 3>;

  explicit RestDetector(Scalar rest_rate) : rest_rate_(rest_rate) {}

  void add_rate(const Vector3& rate, const Vector3& bias, Scalar dt) {
    const bool still =
        rate_.departure(rate, dt) < rest_rate_ && (rate_.mean.value() - bias).norm() < rest_rate_;
    still_s_ = still ? still_s_ + dt : Scalar(0);
  }

  void add_specific_force(const Vector3& force, Scalar dt) {
    if (force_.departure(force, dt) > kShake) still_s_ = Scalar(0);
  }

  bool at_rest() const { return still_s_ > kSettleS; }

  /// It trails the gyroscope, so the onset of a motion is noticed before it shows here.
  const Vector3& mean_rate() const { return rate_.mean.value(); }

 private:
  static constexpr Scalar kShake = Scalar(0.3);  // m/s²
  static constexpr Scalar kSettleS = Scalar(1.5);

  /// Compares a quick mean, which removes sensor noise, with a slow one.
  struct Steadiness {
    LowPass<Scalar, Vector3> recent{Scalar(0.02), Vector3::Zero()};
    LowPass<Scalar, Vector3> mean{Scalar(0.5), Vector3::Zero()};

    Scalar departure(const Vector3& value, Scalar dt) {
      return (recent.add(value, dt) - mean.add(value, dt)).norm();
    }
  };

  Steadiness rate_;
  Steadiness force_;
  Scalar rest_rate_;
  Scalar still_s_{0};
};

}  // namespace hil::filters
