#pragma once

#include "estimator/filters/navigation/aids/aid_update.hpp"

namespace hil::filters {

/// A car neither slides sideways nor leaves the ground. No IMU is fitted quite straight, so its yaw
/// and its pitch against the wheels are states.
///
/// Dissanayake et al., "The Aiding of a Low-Cost Strapdown Inertial Measurement Unit Using Vehicle
/// Model Constraints for Land Vehicle Applications", 2001.
template <typename Scalar>
class AidRule<Scalar, AidKind::kWheels> : AidUpdate<Scalar> {
  using Base = AidUpdate<Scalar>;
  using Base::navigator_, Base::filter_, Base::aid_, Base::dt_, Base::square, Base::model,
      Base::constrain;
  using typename Base::Filter, typename Base::Model, typename Base::Report;

 public:
  explicit AidRule(const Base& update) : Base(update) {}

  Report apply() {
    // Until the velocity is known, it has no direction.
    if (!navigator_.is_located() ||
        navigator_.level_variance(Filter::kVelocity) > square(Navigator<Scalar>::kSpeed / 2))
      return {};
    // The IMU may be a metre from the axle, about which the car turns and pitches.
    const Scalar variance = (aid_.variance(0) + filter_.state().rate.squaredNorm()) / dt_;
    const Model now = model();
    const std::array values{now.no_slip_but_for_mounting(1, variance),
                            now.no_slip_but_for_mounting(2, variance)};
    return constrain(values.data(), 2, {});
  }
};

}  // namespace hil::filters
