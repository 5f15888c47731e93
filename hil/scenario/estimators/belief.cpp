#include "hil/scenario/estimators/belief.hpp"

#include <fmt/core.h>

#include "estimator/design/covariance.hpp"
#include "estimator/filters/configurable/limits.hpp"
#include "hil/scenario/matrices.hpp"
#include "hil/scenario/names.hpp"

namespace hil {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;

void read_dynamics(const Node& node, const PlantSection& plant, Belief& belief) {
  const std::optional<Node> states = node.find("states");
  const std::optional<Node> model = node.find("model");
  belief.states = states ? read_names(*states) : plant.states;
  if (belief.states.empty()) node.fail_at("states", "it is needed, as the plant has no truth");
  const bool is_continuous = model ? model->one_of({"continuous", "discrete"}) == "continuous"
                                   : plant.linear && plant.linear->is_continuous;

  if (plant.linear && belief.states == plant.states &&
      is_continuous == plant.linear->is_continuous) {
    belief.system = *plant.linear;
  } else if (node.find("A")) {
    belief.system = blank_system(is_continuous, belief.states.size(), plant.inputs.size());
  } else {
    node.fail_at("A", "it is needed, as the plant has no linear model of these states");
  }
  read_linear_system(node, belief.system);
}

/// Reads {"SENSOR": VALUE, ...}, or one value for every sensor.
template <typename Use>
void for_each_sensor_value(const Node& node, const PlantSection& plant, const Use& use) {
  if (node.is_object()) {
    Words names;
    for (const SensorSection& sensor : plant.sensors) names.push_back(sensor.model.name);
    node.allow_only(names);
  } else if (node.is_list() && plant.sensors.size() > 1) {
    node.fail(fmt::format(R"(with several sensors, give it by name: {{"{}": ...}})",
                          plant.sensors.front().model.name));
  }
  for (std::size_t i = 0; i < plant.sensors.size(); ++i) {
    const std::optional<Node> value =
        node.is_object() ? node.find(plant.sensors[i].model.name) : node;
    if (value) use(i, *value);
  }
}

void read_believed_sensors(const Node& node, const PlantSection& plant, Belief& belief) {
  std::vector<BelievedSensor>& sensors = belief.sensors;
  for (const SensorSection& sensor : plant.sensors) {
    sensors.push_back(
        {belief.states == plant.states ? sensor.C : MatrixXd(), sensor.R, sensor.rate_hz});
  }
  if (const auto C = node.find("C")) {
    for_each_sensor_value(*C, plant, [&](std::size_t i, const Node& value) {
      sensors[i].C = read_matrix(value, sensors[i].R.rows(), std::ssize(belief.states));
    });
  }
  if (const std::optional<NoiseKey> R = find_noise(node, "R")) {
    for_each_sensor_value(R->node, plant, [&](std::size_t i, const Node& value) {
      sensors[i].R =
          NoiseKey{value, R->is_density}.per_sample(sensors[i].R.rows(), sensors[i].rate_hz);
    });
  }
  for (std::size_t i = 0; i < sensors.size(); ++i) {
    if (sensors[i].C.size() != 0) continue;
    node.fail_at("C",
                 fmt::format(R"(it is needed for the sensor "{}")", plant.sensors[i].model.name));
  }
}

Index count_readings(const std::vector<BelievedSensor>& sensors) {
  Index readings = 0;
  for (const BelievedSensor& sensor : sensors) readings += sensor.C.rows();
  return readings;
}

}  // namespace

MatrixXd Belief::C() const {
  MatrixXd rows(count_readings(sensors), std::ssize(states));
  for (Index first = 0; const BelievedSensor& sensor : sensors) {
    rows.middleRows(first, sensor.C.rows()) = sensor.C;
    first += sensor.C.rows();
  }
  return rows;
}

MatrixXd Belief::R() const {
  MatrixXd blocks = MatrixXd::Zero(count_readings(sensors), count_readings(sensors));
  for (Index first = 0; const BelievedSensor& sensor : sensors) {
    blocks.block(first, first, sensor.R.rows(), sensor.R.cols()) = sensor.R;
    first += sensor.R.rows();
  }
  return blocks;
}

Words belief_keys() {
  return kEstimatorKeys + Words{"precision", "states", "model"} + kLinearSystemKeys +
         Words{"C", "R", "R_psd", "x0", "P0"};
}

Belief read_belief(const Node& node, const PlantSection& plant) {
  Belief belief;
  read_dynamics(node, plant, belief);
  read_believed_sensors(node, plant, belief);
  const Index n = std::ssize(belief.states);
  belief.x0 = node.find("x0") ? read_matrix(node.at("x0"), n, 1) : MatrixXd::Zero(n, 1);
  belief.P0 = node.find("P0") ? read_covariance(node.at("P0"), n) : MatrixXd::Identity(n, n);

  if (n > filters::kMaxStates || count_readings(belief.sensors) > filters::kMaxReadings ||
      belief.system.B.cols() > filters::kMaxInputs) {
    node.fail(fmt::format("this estimator takes at most {} states, {} readings and {} inputs",
                          filters::kMaxStates, filters::kMaxReadings, filters::kMaxInputs));
  }
  return belief;
}

void require_noisy_sensors(const Belief& belief, const PlantSection& plant, const Node& node) {
  for (std::size_t i = 0; i < belief.sensors.size(); ++i) {
    if (design::definiteness(belief.sensors[i].R) == design::Definiteness::kDefinite) continue;
    node.fail_at("R", fmt::format(R"(the filter needs a positive definite R for the sensor "{}", )"
                                  "here or on the sensor",
                                  plant.sensors[i].model.name));
  }
}

void add_sampled_model(const Belief& belief, double rate_hz, const Node& node,
                       EstimatorSection& estimator) {
  const auto [A, B, G, Q] = sample(belief.system, rate_hz, node);
  estimator.plan.outputs = belief.states;
  estimator.add("A", A);
  estimator.add("B", B);
  estimator.add("Q", G * Q * G.transpose());
  estimator.add("C", belief.C());
  estimator.add("R", belief.R());
  estimator.add("x0", belief.x0);
  estimator.add("P0", belief.P0);
}

}  // namespace hil
