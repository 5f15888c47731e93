#include "hil/scenario/estimators/by_sensor.hpp"

#include <fmt/format.h>

#include "estimator/design/covariance.hpp"
#include "hil/scenario/estimators/types.hpp"
#include "hil/scenario/matrices.hpp"
#include "hil/scoring/chi_squared.hpp"

namespace hil {

Shape by_sensor_shape(const Shape& value) {
  return value | shape::by_name(value);
}

std::vector<std::optional<Node>> values_by_sensor(const std::optional<Node>& node,
                                                  const PlantSection& plant) {
  std::vector<std::optional<Node>> values(plant.sensors.size(), node);
  if (node && node->is_object()) {
    Words names;
    for (const SensorSection& sensor : plant.sensors) names.push_back(sensor.model.name);
    node->allow_only(names);
    for (std::size_t i = 0; i < names.size(); ++i) values[i] = node->find(names[i]);
  } else if (node && node->is_list() && plant.sensors.size() > 1) {
    node->fail(fmt::format(R"(with several sensors, give it by name: {{"{}": ...}})",
                           plant.sensors.front().model.name));
  }
  return values;
}

std::vector<Eigen::MatrixXd> read_assumed_noise(const Node& estimator, const PlantSection& plant) {
  std::vector<Eigen::MatrixXd> noise;
  for (const SensorSection& sensor : plant.sensors) noise.push_back(sensor.R);
  const std::optional<NoiseKey> key = find_noise(estimator, "R");
  if (!key) return noise;
  for (std::size_t i = 0; const std::optional<Node>& value : values_by_sensor(key->node, plant)) {
    if (value) {
      noise[i] =
          NoiseKey{*value, key->is_density}.per_sample(noise[i].rows(), plant.sensors[i].rate_hz);
    }
    ++i;
  }
  return noise;
}

void require_noisy_sensor(const Eigen::MatrixXd& R, const std::string& name,
                          const Node& estimator) {
  if (design::definiteness(R) == design::Definiteness::kDefinite) return;
  estimator.fail_at("R",
                    fmt::format(R"(the filter needs a positive definite R for the sensor "{}", )"
                                "here or on the sensor",
                                name));
}

void require_only_measurements(const Node& estimator, const PlantSection& plant) {
  for (const SensorSection& sensor : plant.sensors) {
    if (sensor.model.stated.empty()) continue;
    estimator.fail_at("type", fmt::format(R"(it has no use for the "accuracy" of the sensor "{}". )"
                                          "Remove that key",
                                          sensor.model.name));
  }
}

Key gate_key() {
  return {
      "gate",
      shape::between(0, 1, "must be the probability that a valid reading passes, such as 0.999"),
      "The probability that a valid reading passes."};
}

double read_gate(const Node& node, Eigen::Index axes) {
  return chi_squared_quantile(node.number(), static_cast<double>(axes));
}

}  // namespace hil
