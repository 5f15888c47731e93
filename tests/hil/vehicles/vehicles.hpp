#pragma once

#include <numbers>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "hil/error.hpp"
#include "tests/hil/bench.hpp"
#include "tests/support/errors.hpp"

namespace hil::test {

inline constexpr double kG = 9.80665;
inline constexpr double kRadiansInADegree = std::numbers::pi / 180;

inline Settings operator+(Settings settings, const Settings& more) {
  settings.insert(settings.end(), more.begin(), more.end());
  return settings;
}

/// A car that drives east at 10 m/s, 20 m up, with a perfect GNSS receiver and no estimator.
inline Scenario vehicle(const Settings& settings = {}) {
  return parse_scenario(R"({
    "rate_hz": 100, "duration_s": 10, "link": {"values": "binary64"},
    "plant": {"type": "vehicle", "motion": "car",
              "origin": {"latitude_deg": 47.5, "longitude_deg": 8.5, "altitude_m": 980},
              "waypoints": [{"time_s": 0, "position": [0, 0, 20]}, {"time_s": 1000, "position": [10000, 0, 20]}]},
    "sensors": [{"name": "gnss", "type": "gnss"}],
    "estimator": {"type": "external", "outputs": ["east"]}})",
                        "vehicle.json", settings);
}

inline std::string refusal_of_vehicle(const Settings& settings) {
  return message_of<InputError>([&] { vehicle(settings); });
}

/// One sensor of each of these types, named for it.
inline std::string sensors_of_types(std::initializer_list<const char*> types,
                                    const std::string& keys = "") {
  std::string list;
  for (const char* type : types)
    list += fmt::format(R"({0}{{"name": "{1}", "type": "{1}"{2}}})", list.empty() ? "" : ",", type,
                        keys);
  return "sensors=[" + list + "]";
}

inline Eigen::Vector3d triple(const std::vector<double>& row, std::size_t first) {
  return Eigen::Vector3d(&row.at(first));
}

inline Eigen::Quaterniond true_orientation(const Record& record) {
  return {record.truth[6], record.truth[7], record.truth[8], record.truth[9]};
}

MATCHER_P4(IsNearVector, x, y, z, tolerance, "") {
  return (arg - Eigen::Vector3d(x, y, z)).norm() <= tolerance;
}

/// East, north and up of a place from an origin, each as latitude, longitude and altitude. It goes
/// through Earth-centred coordinates by the textbook's formulas, and not through the library.
inline Eigen::Vector3d local_by_textbook(const Eigen::Vector3d& place,
                                         const Eigen::Vector3d& origin) {
  const auto centred = [](const Eigen::Vector3d& geodetic) {
    const double flattening = 1 / 298.257223563;
    const double e2 = flattening * (2 - flattening);
    const double phi = geodetic.x() * kRadiansInADegree;
    const double lambda = geodetic.y() * kRadiansInADegree;
    const double N = 6378137 / std::sqrt(1 - e2 * std::sin(phi) * std::sin(phi));
    const double across = (N + geodetic.z()) * std::cos(phi);
    return Eigen::Vector3d(across * std::cos(lambda), across * std::sin(lambda),
                           (N * (1 - e2) + geodetic.z()) * std::sin(phi));
  };
  const Eigen::Vector3d up_east_north =
      Eigen::AngleAxisd(origin.x() * kRadiansInADegree, Eigen::Vector3d::UnitY()) *
      Eigen::AngleAxisd(-origin.y() * kRadiansInADegree, Eigen::Vector3d::UnitZ()) *
      (centred(place) - centred(origin));
  return {up_east_north.y(), up_east_north.z(), up_east_north.x()};
}

/// Firmware that answers with its first readings, as they are.
inline Outcome run_repeater(const Scenario& scenario, const RunOptions& options = {}) {
  const std::size_t outputs = scenario.plan.estimate.outputs.size();
  return run_on(scenario, *link_to([=](const filters::Sample& sample, filters::Estimate& estimate) {
                  if (sample.has(0)) std::copy_n(sample.readings, outputs, estimate.outputs);
                }),
                options);
}

}  // namespace hil::test
