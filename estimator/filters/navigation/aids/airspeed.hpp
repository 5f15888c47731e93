#pragma once

#include "estimator/filters/navigation/aids/aid_update.hpp"

namespace hil::filters {

/// A pitot tube, with states for the wind. A wing is also assumed to have little sideslip.
template <typename Scalar>
class AidRule<Scalar, AidKind::kAirspeed> : AidUpdate<Scalar> {
  using Base = AidUpdate<Scalar>;
  using Base::navigator_, Base::filter_, Base::settings_, Base::aid_, Base::own_, Base::trust_,
      Base::values_, Base::dt_, Base::kLevel, Base::square, Base::model, Base::correct,
      Base::should_reset_to_sensor, Base::constrain, Base::sets_velocity;
  using typename Base::Filter, typename Base::Model, typename Base::Observation,
      typename Base::Report;

 public:
  explicit AidRule(const Base& update) : Base(update) {}

  Report apply() {
    if (values_(0) >= aid_.highest) return {};
    constexpr auto kLeastAirspeed = Scalar(5);  // m/s. A pitot tube reads little below it.
    const bool is_flying = values_(0) > kLeastAirspeed;
    if (is_flying && sets_velocity(Navigator<Scalar>::kWind)) return {};
    // It is of use only once the velocity is known well enough to give it a direction.
    const Model now = model();
    const Scalar speed = now.air_velocity().norm();
    if (speed < kLeastAirspeed ||
        navigator_.level_variance(Filter::kVelocity) > square(Navigator<Scalar>::kSpeed))
      return {};

    Observation value = now.airspeed(values_(0));
    if (!is_flying && value.residual < -kLeastAirspeed) return {true};
    // An error across the direction of flight raises the speed too, by its square over twice that.
    value.variance += square(navigator_.level_variance(own_) / (2 * speed));
    const Report report = correct(&value, 1);
    if (should_reset_to_sensor()) {
      filter_.forget(own_, 2, square(Navigator<Scalar>::kWind));
      trust_[kLevel].anchor();
    }
    if (report.is_refused || settings_.sideslip_noise == Scalar(0)) return report;
    const Observation across = model().no_sideslip(square(settings_.sideslip_noise * speed) / dt_);
    return constrain(&across, 1, report);
  }
};

}  // namespace hil::filters
