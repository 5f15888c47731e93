#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "estimator/filters/matrix.hpp"

namespace hil::filters {

/// Finds the turn that a gyroscope missed while a brief swing was beyond its range, which need not
/// be known. Such a reading rises steeply, stays flat at the largest value seen, and falls again.
template <typename Scalar>
class ClippingDetector {
 public:
  /// Gives the missed turn, in radians about the body's axes, at the step after a flat top.
  Vector<Scalar, 3> add(const Vector<Scalar, 3>& rate, Scalar dt) {
    return {axes_[0].add(rate.x(), dt), axes_[1].add(rate.y(), dt), axes_[2].add(rate.z(), dt)};
  }

 private:
  static constexpr Scalar kLeastRange = Scalar(4);    // rad/s: the usual ranges start at 250°/s.
  static constexpr Scalar kFlatness = Scalar(0.002);  // A calibration mixes in the other axes.
  static constexpr Scalar kSameLimit = Scalar(0.97);  // A bias makes the two limits differ.
  static constexpr Scalar kLongestS = Scalar(0.25);   // A longer one may be a steady spin.

  class Axis {
   public:
    Scalar add(Scalar rate, Scalar dt) {
      const Scalar size = std::abs(rate);
      if (!(dt > Scalar(0))) return Scalar(0);
      if (std::abs(rate - level_) < kFlatness * size) {
        flat_s_ += dt;
        return Scalar(0);
      }
      const Scalar missed = size < std::abs(level_) ? missed_turn(flat_s_ + dt) : Scalar(0);
      // The step onto a flat top is cut short, so the one before it may tell the slope better.
      const Scalar slope = (size - std::abs(level_)) / dt;
      entry_slope_ = std::max(slope, flat_s_ > Scalar(0) ? Scalar(0) : last_slope_);
      last_slope_ = slope;
      level_ = rate;
      flat_s_ = Scalar(0);
      largest_ = std::max(largest_, size);
      return missed;
    }

   private:
    /// A parabola that leaves the level with slope s and returns after T encloses s·T²/6.
    Scalar missed_turn(Scalar span_s) const {
      const Scalar size = std::abs(level_);
      if (flat_s_ == Scalar(0) || span_s > kLongestS ||
          size < std::max(kLeastRange, kSameLimit * largest_))
        return Scalar(0);
      return std::copysign(std::clamp(entry_slope_ * span_s, Scalar(0), 4 * size) * span_s / 6,
                           level_);
    }

    Scalar level_{0};
    Scalar flat_s_{0};
    Scalar last_slope_{0};
    Scalar entry_slope_{0};
    Scalar largest_{0};
  };

  std::array<Axis, 3> axes_{};
};

}  // namespace hil::filters
