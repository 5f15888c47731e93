#include <cmath>

#include <fmt/format.h>

#include "estimator/filters/attitude/settings.hpp"
#include "hil/scenario/estimators/catalogue.hpp"
#include "hil/scenario/estimators/types.hpp"

namespace hil {
namespace {

using AttitudeSettings = filters::AttitudeSettings<double>;

/// Tells the estimator which sensor is the first of a type.
const SensorSection* assign_role(std::string_view type, const PlantSection& plant,
                                 EstimatorSection& estimator) {
  const auto sensor = std::ranges::find(plant.sensors, type, &SensorSection::type);
  if (sensor == plant.sensors.end()) return nullptr;
  estimator.add(std::string(type), static_cast<double>(sensor - plant.sensors.begin()));
  // A simulation may turn a sensor to test the filter. A log can only say how it was mounted.
  if (plant.replay && sensor->mounted && !sensor->mounted->mounting.vec().isZero(0))
    estimator.add(fmt::format("{}_mounting", type), sensor->mounted->mounting.toRotationMatrix());
  return &*sensor;
}

double noise_density(const SensorSection& sensor) {
  return std::sqrt(sensor.R.diagonal().maxCoeff() / sensor.rate_hz);
}

void raise_to(double& setting, const std::vector<double>& stated) {
  for (const double value : stated) setting = std::max(setting, std::abs(value));
}

/// The defaults also stand for errors that no scenario states, so they are only ever raised.
AttitudeSettings settings_for(const SensorSection& gyroscope, const SensorSection& accelerometer) {
  AttitudeSettings settings;
  raise_to(settings.gyro_noise, {noise_density(gyroscope)});
  raise_to(settings.gyro_bias, gyroscope.model.bias);
  raise_to(settings.gyro_bias, gyroscope.model.bias_spread);
  raise_to(settings.gyro_bias_walk, gyroscope.model.bias_walk);
  raise_to(settings.accel_noise, {noise_density(accelerometer)});
  raise_to(settings.accel_bias, accelerometer.model.bias);
  raise_to(settings.accel_bias, accelerometer.model.bias_spread);
  return settings;
}

void read_attitude(const Node& node, const PlantSection& plant, EstimatorSection& estimator) {
  const SensorSection* gyroscope = assign_role(kGyroscope, plant, estimator);
  const SensorSection* accelerometer = assign_role(kAccelerometer, plant, estimator);
  assign_role(kMagnetometer, plant, estimator);
  if (gyroscope == nullptr || accelerometer == nullptr) {
    node.fail_at("type", fmt::format(R"(attitude needs a sensor of the type "{}")",
                                     gyroscope == nullptr ? kGyroscope : kAccelerometer));
  }
  DesignSheet sheet;
  settings_for(*gyroscope, *accelerometer).for_each([&](std::string_view name, double value) {
    value = node.number_or(name, value);
    estimator.add(std::string(name), value);
    sheet.add(fmt::format("settings.{}", name), value);
  });
  estimator.designer = [sheet] { return sheet; };

  std::vector<std::string>& outputs = estimator.plan.outputs;
  outputs.assign(kQuaternionNames.begin(), kQuaternionNames.end());
  outputs.insert(outputs.end(), kGyroBiasNames.begin(), kGyroBiasNames.end());
}

}  // namespace

EstimatorType attitude_type() {
  Keys keys{precision_key()};
  AttitudeSettings().for_each([&](std::string_view name, double /*value*/) {
    keys.push_back({name, name.ends_with("_noise") ? shape::positive() : shape::not_negative()});
  });
  return {"attitude", keys, read_attitude};
}

}  // namespace hil
