#pragma once

#include <cmath>
#include <utility>

#include "estimator/filters/matrix.hpp"

namespace hil::filters {

/// Tells RTK fixes from others, where a receiver states no accuracy.
///
/// In motion both kinds are as smooth as each other. At rest, errors of the atmosphere and of
/// multipath move other fixes by decimetres in half a minute, and RTK fixes stay within a
/// centimetre. Those of a receiver that pins its position, or has frozen, do not move at all.
template <typename Scalar>
class RtkDetector {
 public:
  using Vector3 = Vector<Scalar, 3>;

  /// The deviations of such a fix in motion, in m: east, north and up.
  static Vector3 accuracy() { return {Scalar(0.02), Scalar(0.02), Scalar(0.04)}; }

  bool is_rtk() const { return is_rtk_; }
  void give_up() { is_rtk_ = false; }

  /// `dt` is the time since the last fix, and `was_refused` is the filter's verdict on this one.
  void add(Vector3 fix, Scalar dt, bool was_refused) {
    // Fixes that have become noisy are refused on and off. A glitch is refused once.
    refusals_ /= 1 + dt / kRefusalMemoryS;
    if (!std::exchange(was_refused_, was_refused) && was_refused) ++refusals_;
    if (refusals_ > kMostRefusals) give_up();

    if (std::isnan(fix.z())) fix.z() = 0;
    const Vector3 offset = (fix - stay_.first).cwiseQuotient(accuracy());
    if (was_refused || dt > kLongestGapS || !(offset.norm() < kLeaving)) {
      stay_ = {fix, fix};
      return;
    }
    stay_.moves += fix.template head<2>() != stay_.last.template head<2>() ? 1 : 0;
    stay_.last = fix;
    stay_.span_s += dt;
    stay_.sum += offset * dt;
    stay_.squares += offset.cwiseAbs2() * dt;
    if (stay_.span_s < kStayS) return;
    const Vector3 variances = stay_.squares / stay_.span_s - (stay_.sum / stay_.span_s).cwiseAbs2();
    is_rtk_ = is_rtk_ || (stay_.moves >= kLeastMoves && variances.maxCoeff() < kScatter * kScatter);
    stay_ = {fix, fix};
  }

 private:
  static constexpr Scalar kStayS = Scalar(30);
  static constexpr Scalar kLongestGapS = Scalar(2);
  static constexpr Scalar kRefusalMemoryS = Scalar(20);
  static constexpr Scalar kMostRefusals = Scalar(3);
  static constexpr int kLeastMoves = 10;

  // These two are in units of accuracy().
  static constexpr Scalar kScatter = Scalar(0.5);
  static constexpr Scalar kLeaving = Scalar(5);

  /// The fixes since the receiver came to one place.
  struct Stay {
    Vector3 first = Vector3::Zero();
    Vector3 last = Vector3::Zero();
    Vector3 sum = Vector3::Zero();
    Vector3 squares = Vector3::Zero();
    Scalar span_s{0};
    int moves = 0;
  };

  Stay stay_;
  Scalar refusals_{0};
  bool was_refused_ = false;
  bool is_rtk_ = false;
};

}  // namespace hil::filters
