#pragma once

#include "estimator/filters/configurable/navigation_parameters.hpp"
#include "estimator/filters/estimator.hpp"
#include "estimator/filters/navigation/navigation_filter.hpp"
#include "estimator/filters/navigation/rtk_detector.hpp"

namespace hil::filters {

/// Keeps the noise of a position or a velocity in step with what its receiver states of it, or
/// else with what the fixes show. Unless it is believed, that can only raise the noise.
template <typename Scalar>
class FixAccuracy {
 public:
  using Vector3 = Vector<Scalar, 3>;

  FixAccuracy() = default;
  FixAccuracy(const Aid<Scalar>& aid, bool is_believed)
      : least_variance_(aid.variance),
        wander_(aid.kind == AidKind::kPosition ? aid.wander : Vector3::Zero()),
        is_position_(aid.kind == AidKind::kPosition),
        is_believed_(is_believed) {}

  /// For a receiver that states its accuracy, and whose readings start there in a sample.
  void read_statement_from(int first) { first_ = first; }

  /// Call it before the filter gets the fix. An error is white noise up to what was assumed, then
  /// wander likewise, and then noise again.
  void apply(const double* readings, int aid, NavigationFilter<Scalar>& filter) const {
    if (first_ < 0 && !can_be_rtk()) return;
    Vector3 variance = least_variance_;
    Vector3 slow = wander_;
    for (int i = 0; i < 3; ++i) {
      const Scalar error = deviation(readings, i);
      if (error == Scalar(0)) continue;
      const Scalar beyond_noise = error * error - least_variance_(i);
      if (is_believed_)
        slow(i) = std::min(std::sqrt(std::max(beyond_noise, Scalar(0))), wander_(i));
      variance(i) = std::max(is_believed_ ? Scalar(0) : least_variance_(i),
                             error * error - slow(i) * slow(i));
    }
    filter.set_variance(aid, variance);
    if (is_believed_) filter.set_wander(aid, slow);
  }

  /// Call it after that. A receiver that loses its RTK solution jumps, so the filter is reset to
  /// it.
  void observe(const Sample& sample, const Vector3& fix, const AidReport<Scalar>& report,
               NavigationFilter<Scalar>& filter) {
    // A fix that is a metre off is a glitch, and says nothing of the noise of the others.
    constexpr auto kNisOfGlitch = Scalar(2500);
    if (!can_be_rtk() || stated(sample.readings, 0) > 0) return;
    const bool was_rtk = rtk_.is_rtk();
    if (report.nis < kNisOfGlitch)
      rtk_.add(fix, static_cast<Scalar>(sample.time_s - std::exchange(last_s_, sample.time_s)),
               report.is_refused);
    if (std::exchange(resets_, filter.position_resets()) != filter.position_resets())
      rtk_.give_up();
    if (was_rtk && !rtk_.is_rtk()) filter.distrust_position();
  }

 private:
  bool can_be_rtk() const { return is_believed_ && !wander_.isZero(0); }

  double stated(const double* readings, int axis) const {
    const int of_position = axis < 2 ? StatedAxis::kHorizontal : StatedAxis::kVertical;
    return first_ < 0 ? 0 : readings[first_ + (is_position_ ? of_position : StatedAxis::kSpeed)];
  }

  /// Zero where nothing is known of it.
  Scalar deviation(const double* readings, int axis) const {
    constexpr double kBest = 0.01;  // In m or m/s.
    constexpr double kWorst = 1e6;
    if (const double claim = stated(readings, axis); claim > 0)
      return static_cast<Scalar>(std::clamp(claim, kBest, kWorst));
    return rtk_.is_rtk() ? RtkDetector<Scalar>::accuracy()(axis) : Scalar(0);
  }

  Vector3 least_variance_ = Vector3::Zero();
  Vector3 wander_ = Vector3::Zero();
  bool is_position_ = false;
  bool is_believed_ = false;
  int first_ = -1;
  RtkDetector<Scalar> rtk_;
  double last_s_ = 0;
  int resets_ = 0;
};

}  // namespace hil::filters
