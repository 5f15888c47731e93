#pragma once

#include "estimator/filters/navigation/aids/airspeed.hpp"
#include "estimator/filters/navigation/aids/fix.hpp"
#include "estimator/filters/navigation/aids/height.hpp"
#include "estimator/filters/navigation/aids/magnetometer.hpp"
#include "estimator/filters/navigation/aids/odometer.hpp"
#include "estimator/filters/navigation/aids/wheels.hpp"

namespace hil::filters {

/// Takes one reading into a navigator, by the rule of its kind of aid.
///
/// A sensor's first reading sets the states that it measures. Later ones correct the filter, or are
/// refused. If a sensor is refused for long, the filter is taken to be wrong, and is reset to it.
template <typename Scalar>
class Aiding : public AidUpdate<Scalar> {
 public:
  using AidUpdate<Scalar>::AidUpdate;

  AidReport<Scalar> apply() {
    switch (this->aid_.kind) {
      case AidKind::kPosition:
      case AidKind::kVelocity:
        return apply_rule<AidKind::kPosition>();
      case AidKind::kBarometer:
      case AidKind::kRangefinder:
        return apply_rule<AidKind::kBarometer>();
      case AidKind::kMagnetometer:
        return apply_rule<AidKind::kMagnetometer>();
      case AidKind::kAirspeed:
        return apply_rule<AidKind::kAirspeed>();
      case AidKind::kOdometer:
        return apply_rule<AidKind::kOdometer>();
      case AidKind::kWheels:
        return apply_rule<AidKind::kWheels>();
    }
    return {};
  }

 private:
  template <AidKind Kind>
  AidReport<Scalar> apply_rule() const {
    return AidRule<Scalar, Kind>(*this).apply();
  }
};

}  // namespace hil::filters
