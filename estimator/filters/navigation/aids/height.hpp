#pragma once

#include "estimator/filters/navigation/aids/aid_update.hpp"

namespace hil::filters {

/// A barometer or a rangefinder. Each has a state for its offset from the height.
template <typename Scalar>
class AidRule<Scalar, AidKind::kBarometer> : AidUpdate<Scalar> {
  using Base = AidUpdate<Scalar>;
  using Base::navigator_, Base::filter_, Base::settings_, Base::aid_, Base::own_, Base::trust_,
      Base::values_, Base::kLevel, Base::kVertical, Base::kShortPatience, Base::square, Base::model,
      Base::correct, Base::should_reset_to_sensor;
  using typename Base::Filter, typename Base::Model, typename Base::Observation,
      typename Base::Report;

 public:
  explicit AidRule(const Base& update) : Base(update) {}

  Report apply() {
    if (values_(0) >= aid_.highest) return {};
    constexpr auto kLeastBeamCosine = Scalar(0.5);
    const Model now = model();
    const bool is_range = aid_.kind == AidKind::kRangefinder;
    if (is_range && now.axis_in_world(2).z() < kLeastBeamCosine) return {};
    if (values_(0) <= std::max(aid_.lowest, Scalar(0))) return {!is_range};
    const Observation value = is_range ? now.range(values_(0)) : now.altitude(values_(0));
    const bool is_first = !trust_[kLevel].is_anchored();
    const Report report = is_first ? Report() : correct(&value, 1);
    // The ground may well have a step in it.
    if (!is_first && !should_reset_to_sensor(is_range ? kShortPatience : Scalar(1))) return report;

    if (is_first || is_range || navigator_.position_[kVertical].is_recent()) {
      filter_.anchor(own_, value);
    } else {
      filter_.forget(Filter::kVelocity + 2, 1, square(Navigator<Scalar>::kSpeed));
      filter_.add_variance(Filter::kAccelBias, 3, square(settings_.accel_bias));
      filter_.anchor(Filter::kPosition + 2, value);
    }
    trust_[kLevel].anchor();
    return report;
  }
};

}  // namespace hil::filters
