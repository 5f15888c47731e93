#include "hil/scenario/estimators/estimator_model.hpp"

#include <fmt/format.h>

#include "estimator/design/decompositions.hpp"
#include "estimator/design/products.hpp"
#include "estimator/filters/configurable/limits.hpp"
#include "hil/scenario/estimators/by_sensor.hpp"
#include "hil/scenario/estimators/types.hpp"
#include "hil/scenario/matrices.hpp"
#include "hil/scenario/names.hpp"

namespace hil {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;

void read_dynamics(const Node& node, const PlantSection& plant, EstimatorModel& assumed) {
  const std::optional<Node> states = node.find("states");
  const std::optional<Node> model = node.find("model");
  assumed.states = states ? read_names(*states) : plant.states;
  if (assumed.states.empty())
    node.fail_at("states", "this key is required, as the plant has no truth");
  const bool is_continuous =
      model ? model->text() == "continuous" : plant.linear && plant.linear->is_continuous;

  if (plant.linear && assumed.states == plant.states &&
      is_continuous == plant.linear->is_continuous) {
    assumed.system = *plant.linear;
  } else if (node.find("A")) {
    assumed.system = blank_system(is_continuous, assumed.states.size(), plant.inputs.size());
  } else {
    node.fail_at("A", "this key is required, as the plant has no linear model of these states");
  }
  read_linear_system(node, assumed.system);
}

void read_assumed_sensors(const Node& node, const PlantSection& plant, EstimatorModel& assumed) {
  std::vector<AssumedSensor>& sensors = assumed.sensors;
  const std::vector<std::optional<Node>> given = values_by_sensor(node.find("C"), plant);
  for (const MatrixXd& R : read_assumed_noise(node, plant)) {
    const SensorSection& sensor = plant.sensors[sensors.size()];
    MatrixXd C = assumed.states == plant.states ? sensor.C : MatrixXd();
    if (const auto& own = given[sensors.size()])
      C = read_matrix(*own, R.rows(), std::ssize(assumed.states));
    sensors.push_back({sensor.model.name, C, R, sensor.rate_hz});
  }
  for (const AssumedSensor& sensor : sensors) {
    if (sensor.C.size() != 0) continue;
    node.fail_at("C", fmt::format(R"(this key is required for the sensor "{}")", sensor.name));
  }
}

Index count_readings(const std::vector<AssumedSensor>& sensors) {
  Index readings = 0;
  for (const AssumedSensor& sensor : sensors) readings += sensor.C.rows();
  return readings;
}

}  // namespace

design::Problem EstimatorModel::problem(design::Time time) const {
  const Index n = std::ssize(states);
  const Index m = count_readings(sensors);
  const bool is_sampled = time == design::Time::kDiscrete;
  // Noise that is held over a short period acts as white noise of this density.
  const MatrixXd density = system.Q_is_density ? system.Q : system.Q / rate_hz;
  const MatrixXd Q = is_sampled ? design::covariance_through(sampled.G, sampled.Q)
                                : design::covariance_through(system.G, density);
  design::Problem problem{time,
                          is_sampled ? sampled.A : system.A,
                          design::symmetric_part(Q),
                          MatrixXd(m, n),
                          MatrixXd::Zero(m, m),
                          L.value_or(design::identity(n))};
  for (Index first = 0; const AssumedSensor& sensor : sensors) {
    const Index size = sensor.C.rows();
    problem.C.middleRows(first, size) = sensor.C;
    problem.R.block(first, first, size, size) = sensor.R / (is_sampled ? 1 : sensor.rate_hz);
    first += size;
  }
  return problem;
}

std::vector<double> EstimatorModel::shares() const {
  std::vector<double> shares;
  for (const AssumedSensor& sensor : sensors) {
    shares.insert(shares.end(), static_cast<std::size_t>(sensor.C.rows()),
                  sensor.rate_hz / rate_hz);
  }
  return shares;
}

bool EstimatorModel::reads_at_every_sample() const {
  return std::ranges::min(shares()) == 1;
}

EstimatorModel EstimatorModel::with_only(const AssumedSensor& sensor) const {
  EstimatorModel local = *this;
  local.sensors = {sensor};
  return local;
}

Keys filter_keys() {
  const Shape noise = by_sensor_shape(shape::matrix());
  return {precision_key(),
          {"R", noise},
          {"R_psd", noise},
          {"x0", shape::matrix(), "The default is zero."},
          {"P0", shape::matrix(), "The default is the identity."}};
}

Keys linear_filter_keys() {
  using namespace shape;
  return filter_keys() + linear_system_keys() +
         Keys{{"states", list_of(text())},
              {"model", one_of({"continuous", "discrete"})},
              {"C", by_sensor_shape(matrix())}};
}

EstimatorModel read_estimator_model(const Node& node, const PlantSection& plant) {
  require_limits(node, linear_filter_keys());
  require_only_measurements(node, plant);
  EstimatorModel assumed;
  read_dynamics(node, plant, assumed);
  read_assumed_sensors(node, plant, assumed);
  const Index n = std::ssize(assumed.states);
  assumed.x0 = node.find("x0") ? read_matrix(node.at("x0"), n, 1) : MatrixXd::Zero(n, 1);
  assumed.P0 = node.find("P0") ? read_covariance(node.at("P0"), n) : MatrixXd::Identity(n, n);

  if (n > filters::kMaxStates || count_readings(assumed.sensors) > filters::kMaxReadings ||
      assumed.system.B.cols() > filters::kMaxInputs) {
    node.fail(fmt::format("this estimator takes at most {} states, {} readings and {} inputs",
                          filters::kMaxStates, filters::kMaxReadings, filters::kMaxInputs));
  }
  if (const auto L = node.find("L")) assumed.L = read_matrix(*L, kAnySize, n);
  assumed.rate_hz = plant.rate_hz;
  assumed.may_step_unevenly = plant.may_have_gaps;
  assumed.sampled = sample(assumed.system, plant.rate_hz, node);
  return assumed;
}

void require_noisy_sensors(const EstimatorModel& assumed, const Node& node) {
  for (const AssumedSensor& sensor : assumed.sensors) {
    require_noisy_sensor(sensor.R, sensor.name, node);
  }
}

void require_continuous(const EstimatorModel& assumed, const Node& node,
                        std::string_view discrete_type) {
  if (assumed.system.is_continuous) return;
  node.fail_at("type", fmt::format(R"(it needs a continuous model. For a discrete one, use "{}")",
                                   discrete_type));
}

void add_sampled_model(const EstimatorModel& assumed, EstimatorSection& estimator) {
  const design::Problem problem = assumed.problem(design::Time::kDiscrete);
  estimator.plan.outputs = assumed.states;
  estimator.add("A", problem.A);
  estimator.add("B", assumed.sampled.B);
  estimator.add("Q", problem.Q);
  estimator.add("C", problem.C);
  estimator.add("R", problem.R);
  estimator.add("x0", assumed.x0);
  estimator.add("P0", assumed.P0);
  const LinearSystem& system = assumed.system;
  if (!assumed.may_step_unevenly || !system.is_continuous) return;
  estimator.add("A_continuous", system.A);
  estimator.add("B_continuous", system.B);
  estimator.add(system.Q_is_density ? "Q_psd" : "Q_held",
                design::symmetric_part(design::covariance_through(system.G, system.Q)));
}

}  // namespace hil
