#include "hil/scenario/estimators/designs.hpp"
#include "hil/scoring/chi_squared.hpp"

namespace hil {
namespace {

/// The NIS that each sensor's sound readings stay under, with the probability that the node gives.
Eigen::VectorXd read_gates(const Node& node, const Belief& belief) {
  const double probability = node.number();
  if (!(probability > 0 && probability < 1)) {
    node.fail("must be the probability that a sound reading passes, such as 0.999");
  }
  Eigen::VectorXd gates(std::ssize(belief.sensors));
  std::ranges::transform(belief.sensors, gates.data(), [&](const BelievedSensor& sensor) {
    return chi_squared_quantile(probability, static_cast<double>(sensor.C.rows()));
  });
  return gates;
}

}  // namespace

void read_kalman(const Node& node, const PlantSection& plant, EstimatorSection& estimator) {
  node.allow_only(belief_keys() + Words{"gate"});
  const Belief belief = read_belief(node, plant);
  require_noisy_sensors(belief, node);
  add_sampled_model(belief, estimator);
  estimator.designer = kalman_designer(belief, node);
  if (const auto gate = node.find("gate")) estimator.add("gates", read_gates(*gate, belief));
}

}  // namespace hil
