#pragma once

#include <cmath>

#include "estimator/filters/constants.hpp"

namespace hil::filters {

/// The standard atmosphere (ISO 2533) up to 20 km: the air cools by 6.5 K/km up to 11 km, and keeps
/// its temperature above that. Altitudes are in metres above sea level, and pressures in Pa.
template <typename Scalar>
class StandardAtmosphere {
 public:
  static Scalar pressure(Scalar altitude) {
    if (altitude > kTropopause)
      return kTropopausePressure * std::exp((kTropopause - altitude) / scale_height(altitude));
    return kSeaLevelPressure * std::pow(temperature(altitude) / kSeaLevelTemperature, kExponent);
  }

  static Scalar altitude(Scalar pressure) {
    if (pressure < kTropopausePressure)
      return kTropopause + scale_height(kTropopause) * std::log(kTropopausePressure / pressure);
    return -kSeaLevelTemperature / kLapseRate *
           std::expm1(std::log(pressure / kSeaLevelPressure) / kExponent);
  }

  /// −p / (dp/dh), in metres.
  static Scalar scale_height(Scalar altitude) { return kMetresPerKelvin * temperature(altitude); }

 private:
  static Scalar temperature(Scalar altitude) {
    return kSeaLevelTemperature - kLapseRate * (altitude < kTropopause ? altitude : kTropopause);
  }

  static constexpr Scalar kSeaLevelPressure = Scalar(101325);
  static constexpr Scalar kSeaLevelTemperature = Scalar(288.15);
  static constexpr Scalar kLapseRate = Scalar(0.0065);
  static constexpr Scalar kTropopause = Scalar(11000);
  static constexpr Scalar kTropopausePressure = Scalar(22632.0401);
  static constexpr Scalar kMetresPerKelvin =
      Scalar(287.05287 / kStandardGravity);  // R / g₀ of dry air
  static constexpr Scalar kExponent = 1 / (kMetresPerKelvin * kLapseRate);
};

}  // namespace hil::filters
