#include "hil/scenario/estimators/by_sensor.hpp"
#include "hil/scenario/estimators/designs.hpp"
#include "hil/scenario/estimators/types.hpp"

namespace hil {
namespace {

Eigen::VectorXd read_gates(const Node& node, const EstimatorModel& model) {
  Eigen::VectorXd gates(std::ssize(model.sensors));
  std::ranges::transform(model.sensors, gates.data(), [&](const AssumedSensor& sensor) {
    return read_gate(node, sensor.C.rows());
  });
  return gates;
}

void read_kalman(const Node& node, const PlantSection& plant, EstimatorSection& estimator) {
  const EstimatorModel model = read_estimator_model(node, plant);
  require_noisy_sensors(model, node);
  add_sampled_model(model, estimator);
  estimator.designer = kalman_designer(model, node);
  if (const auto gate = node.find("gate")) estimator.add("gates", read_gates(*gate, model));
}

}  // namespace

EstimatorType kalman_type() {
  return {"kalman", linear_filter_keys() + Keys{gate_key()}, read_kalman};
}

}  // namespace hil
