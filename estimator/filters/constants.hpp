#pragma once

namespace hil::filters {

inline constexpr double kStandardGravity = 9.80665;  ///< m/s²

namespace detail {
inline constexpr double kPi = 3.14159265358979323846;
}

inline constexpr double kDegreesPerRadian = 180 / detail::kPi;
inline constexpr double kRadiansPerDegree = detail::kPi / 180;

constexpr double to_degrees(double radians) {
  return radians * 180 / detail::kPi;
}
constexpr double to_radians(double degrees) {
  return degrees * detail::kPi / 180;
}

}  // namespace hil::filters
