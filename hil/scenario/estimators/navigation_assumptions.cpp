#include "hil/scenario/estimators/navigation_assumptions.hpp"

#include <cmath>

#include "estimator/filters/constants.hpp"

namespace hil {
namespace {

using filters::AidKind;

/// Standard deviations of a consumer part, in the units of filters::Aid. The manual has the
/// reasons.
struct UsualAid {
  sim::Instrument instrument;
  AidKind kind;
  std::size_t first_axis;
  std::array<double, 3> noise;
  std::array<double, 3> wander{};
  double wander_per_unit = 0;  ///< What one unit of the reading's own error comes to in that.
};

constexpr double kUsualWanderS = 1800;
constexpr double kUsualGyroScale = 0.003;

/// A receiver takes 50 to 200 ms for a fix. What is left once that is learned is mostly the span
/// over which it averages its velocity.
constexpr double kReceiverDelayDoubtS = 0.1;
constexpr double kLearnedVelocityTimingS = 0.03;

constexpr std::array kUsualAids{
    UsualAid{sim::Instrument::kGnss, AidKind::kVelocity, 3, {0.1, 0.1, 0.2}},
    UsualAid{sim::Instrument::kGnss, AidKind::kPosition, 0, {0.5, 0.5, 1}, {2, 2, 4}, 1},
    UsualAid{sim::Instrument::kPosition, AidKind::kPosition, 0, {0.1, 0.1, 0.1}, {}, 1},
    UsualAid{sim::Instrument::kMagnetometer, AidKind::kMagnetometer, 0, {}, {0.05}, 1 / 20.0},
    UsualAid{sim::Instrument::kBarometer, AidKind::kBarometer, 0, {6}, {2}, 1 / 12.0},
    UsualAid{sim::Instrument::kAirspeed, AidKind::kAirspeed, 0, {1}},
    UsualAid{sim::Instrument::kRangefinder, AidKind::kRangefinder, 0, {0.1}},
    UsualAid{sim::Instrument::kOdometer, AidKind::kOdometer, 0, {0.1}, {0.02}, 1 / 10.0},
};

/// A simulated sensor may be perfect, but the filter's arithmetic is not. So it is assumed to have
/// at least this share of a usual error.
constexpr double kLeastShare = 0.03;

/// The same for an IMU's bias at the start, to which a fault may add.
constexpr double kLeastShareOfBias = 1.0 / 3;

double stated(const std::vector<double>& values, std::size_t axis) {
  return axis < values.size() ? std::abs(values[axis]) : 0;
}

double largest_stated(const std::vector<double>& values) {
  return std::max({stated(values, 0), stated(values, 1), stated(values, 2)});
}

/// Of the lot. The filter is never told which part it has got.
double stated_bias(const sim::SensorModel& model, std::size_t axis) {
  return std::hypot(stated(model.bias, axis), stated(model.bias_spread, axis));
}

double largest_bias(const sim::SensorModel& model) {
  return std::max({stated_bias(model, 0), stated_bias(model, 1), stated_bias(model, 2)});
}

/// The filter has no model of bias instability. Over minutes it is like a wander of this size.
double slow_error(const sim::SensorModel& model, std::size_t axis) {
  return std::hypot(stated(model.wander, axis), 2 * stated(model.bias_instability, axis));
}

/// Rounding adds the variance of an even spread over one step.
double stated_variance(const SensorSection& sensor, std::size_t axis) {
  const auto i = static_cast<Eigen::Index>(axis);
  return sensor.R(i, i) + std::pow(stated(sensor.model.resolution, axis), 2) / 12;
}

/// All that the scenario states of an axis's slow errors, as one deviation over `span_s`.
double stated_wander(const sim::SensorModel& model, std::size_t axis, double span_s,
                     bool with_bias) {
  return std::hypot(slow_error(model, axis), with_bias ? stated_bias(model, axis) : 0,
                    stated(model.bias_walk, axis) * std::sqrt(span_s / 2));
}

bool has_scale_errors(const sim::SensorModel& model) {
  return !model.scale.empty() || !model.scale_spread.empty() || !model.cross_axis.empty();
}

void assume_triad(const SensorSection& sensor, double share, double& noise, double& bias,
                  double& bias_walk, double& range) {
  const sim::SensorModel& model = sensor.model;
  const double variance = std::max(
      {stated_variance(sensor, 0), stated_variance(sensor, 1), stated_variance(sensor, 2)});
  const double slow = std::max({slow_error(model, 0), slow_error(model, 1), slow_error(model, 2)});
  if (!model.variance.empty()) share = 1;  // Its noise follows the plant, and so is not known.
  noise = std::max(share * noise, std::sqrt(variance / sensor.rate_hz));
  bias = std::max({share < 1 ? kLeastShareOfBias * bias : bias, largest_bias(model), slow});
  bias_walk = std::max(share * bias_walk, std::hypot(largest_stated(model.bias_walk),
                                                     slow * std::sqrt(2 / model.wander_s)));
  range = std::min({range, std::abs(model.lowest), std::abs(model.highest)});
}

}  // namespace

filters::NavigationSettings<double> assumed_settings(const PlantSection& plant,
                                                     const SensorSection& gyroscope,
                                                     const SensorSection& accelerometer) {
  filters::NavigationSettings<double> settings;
  const double share = plant.body ? kLeastShare : 1;
  assume_triad(gyroscope, share, settings.gyro_noise, settings.gyro_bias, settings.gyro_bias_walk,
               settings.gyro_range);
  assume_triad(accelerometer, share, settings.accel_noise, settings.accel_bias,
               settings.accel_bias_walk, settings.accel_range);
  if (!plant.body) {
    settings.gyro_scale = kUsualGyroScale;
    settings.velocity_timing = kLearnedVelocityTimingS;
    return settings;
  }

  const sim::Surroundings& surroundings = plant.body->surroundings;
  const Eigen::Vector3d& field = surroundings.magnetic_field;
  settings.gravity = surroundings.gravity;
  settings.declination_deg = filters::to_degrees(std::atan2(field.x(), field.y()));
  if (!has_scale_errors(gyroscope.model)) settings.gyro_scale_noise = 0;
  if (!has_scale_errors(accelerometer.model)) settings.accel_scale_noise = 0;
  settings.terrain_walk *= share;
  settings.slip_noise *= plant.body->has_wheels ? share : 0;
  if (!plant.body->has_wings) settings.sideslip_noise = 0;
  settings.heading_noise = settings.calibrated_share = 0;
  settings.position_timing = settings.velocity_timing = 0;
  // The error of heading that a magnetometer's bias makes changes as fast as the vehicle turns.
  for (const SensorSection& sensor : plant.sensors) {
    if (sensor.type == kMagnetometer && largest_bias(sensor.model) > 0)
      settings.heading_noise =
          std::min(2 * largest_bias(sensor.model) / field.head<2>().norm(), 1.0);
  }
  return settings;
}

filters::Aid<double> assumed_wheels() {
  constexpr double kSlip = 0.03;      // m/s/√Hz: tyres and springs give a little.
  constexpr double kMounting = 0.05;  // rad
  return {.kind = AidKind::kWheels,
          .variance = Eigen::Vector3d::Constant(kSlip * kSlip),
          .wander = Eigen::Vector3d::Constant(kMounting),
          .wander_s = 10 * kUsualWanderS,
          .lowest = 0,
          .highest = 0};
}

std::vector<filters::Aid<double>> assumed_aids(const PlantSection& plant,
                                               const SensorSection& sensor) {
  const sim::SensorModel& model = sensor.model;
  std::vector<filters::Aid<double>> aids;
  for (const UsualAid& usual : kUsualAids) {
    if (!sensor.mounted || sensor.mounted->instrument != usual.instrument) continue;
    filters::Aid<double>& aid = aids.emplace_back(
        filters::Aid<double>{.kind = usual.kind,
                             .lever_arm = sensor.mounted->position,
                             .mounting = sensor.mounted->mounting,
                             .wander_s = model.wander.empty() ? kUsualWanderS : model.wander_s});
    for (std::size_t i = 0; i < std::min<std::size_t>(model.size, 3); ++i) {
      const std::size_t axis = usual.first_axis + i;
      const auto row = static_cast<Eigen::Index>(i);
      const double slow =
          stated_wander(model, axis, aid.wander_s, usual.kind != AidKind::kBarometer);
      // An aid that has no state for a slow error takes it for noise.
      aid.variance(row) = std::max(
          std::pow((plant.body && model.variance.empty() ? kLeastShare : 1) * usual.noise[i], 2),
          stated_variance(sensor, axis) + (usual.wander_per_unit == 0 ? slow * slow : 0));
      aid.wander(row) = std::max(plant.body ? 0 : usual.wander[i], slow * usual.wander_per_unit);
    }
    // A little inside the ends, as a clipped reading may have been rounded on its way.
    constexpr double kFarthest = 1e30;
    const auto inside = [&](double end, double way) {
      return std::clamp(end, -kFarthest, kFarthest) +
             way * 1e-6 * std::min(std::abs(end), kFarthest);
    };
    aid.lowest = inside(model.lowest, 1);
    aid.highest = inside(model.highest, -1);
    if (!plant.body && usual.instrument == sim::Instrument::kGnss)
      aid.delay_doubt_s = kReceiverDelayDoubtS;
    if (aid.kind == AidKind::kMagnetometer) aid.wander.x() = aid.wander.maxCoeff();
  }
  return aids;
}

}  // namespace hil
