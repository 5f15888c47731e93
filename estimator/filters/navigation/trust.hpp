#pragma once

#include <algorithm>

#include "estimator/filters/matrix.hpp"

namespace hil::filters {

/// How long a sensor has agreed with the filter, and how it has disagreed since.
template <typename Scalar>
class Trust {
 public:
  using Residual = Vector<Scalar, 2>;

  /// Whether the filter has been set from this sensor, and so can judge it.
  bool is_anchored() const { return is_anchored_; }

  void anchor() {
    *this = {};
    is_anchored_ = true;
  }

  /// `dt` is the span of time that the reading stands for.
  void note(bool is_refused, const Residual& residual, Scalar dt) {
    if (refused_s_ == Scalar(0)) first_residual_ = residual;
    last_residual_ = residual;
    // One reading that passes by chance does not end a refusal, but a few do.
    refused_s_ = is_refused ? refused_s_ + dt : std::max(refused_s_ - 4 * dt, Scalar(0));
    if (!is_refused) agreed_s_ += dt;
  }

  /// Whether the sensor has been refused for so long that the filter is the likelier to be wrong.
  /// That takes less time if the two had agreed only briefly.
  bool should_reset_to_sensor(Scalar longest_refusal_s) const {
    return refused_s_ > std::min(longest_refusal_s, kLeastPatienceS + agreed_s_);
  }

  /// A sensor that has jumped keeps its distance from the filter. A filter that has been misled by
  /// its IMU runs away. This is how fast, for each second of the refusal.
  Scalar parting_rate() const { return (last_residual_ - first_residual_).norm() / refused_s_; }
  Scalar refused_s() const { return refused_s_; }

  // Released name.
  bool is_right_after_all(Scalar longest_refusal_s) const {
    return should_reset_to_sensor(longest_refusal_s);
  }

 private:
  static constexpr Scalar kLeastPatienceS = Scalar(1);

  bool is_anchored_ = false;
  Scalar agreed_s_{0};
  Scalar refused_s_{0};
  Residual first_residual_ = Residual::Zero();
  Residual last_residual_ = Residual::Zero();
};

}  // namespace hil::filters
