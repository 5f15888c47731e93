#pragma once

#include "estimator/filters/navigation/aids/aid_update.hpp"

namespace hil::filters {

/// A wheel's speed, with a state for its scale error. Wheels are also assumed not to slide.
template <typename Scalar>
class AidRule<Scalar, AidKind::kOdometer> : AidUpdate<Scalar> {
  using Base = AidUpdate<Scalar>;
  using Base::navigator_, Base::context_, Base::settings_, Base::aid_, Base::values_, Base::dt_,
      Base::kLevel, Base::square, Base::model, Base::correct, Base::should_reset_to_sensor,
      Base::constrain, Base::sets_velocity;
  using typename Base::Model, typename Base::Observation, typename Base::Report;

 public:
  explicit AidRule(const Base& update) : Base(update) {}

  Report apply() {
    if (values_(0) >= aid_.highest) return {};
    const Scalar slip = settings_.slip_noise * (1 + std::abs(values_(0)));
    if (sets_velocity(1 + slip)) return {};
    const Observation value = model().wheel_speed(values_(0));
    const Report report = correct(&value, 1);
    // Wheels that disagree with a fix are slipping. With no fix, the filter may be the one to err.
    const bool has_fix =
        navigator_.position_[kLevel].is_recent() || navigator_.velocity_[kLevel].is_recent();
    if (!has_fix && should_reset_to_sensor()) navigator_.doubt_motion(context_);
    if (report.is_refused || slip == Scalar(0)) return report;
    const Model now = model();
    const std::array values{now.no_slip(1, square(slip) / dt_), now.no_slip(2, square(slip) / dt_)};
    return constrain(values.data(), 2, report);
  }
};

}  // namespace hil::filters
