#include <fmt/format.h>

#include "estimator/design/covariance.hpp"
#include "estimator/design/decompositions.hpp"
#include "estimator/design/products.hpp"
#include "estimator/nonlinear/parameters.hpp"
#include "estimator/nonlinear/periodicity.hpp"
#include "hil/plan/record_layout.hpp"
#include "hil/scenario/conventions.hpp"
#include "hil/scenario/equations.hpp"
#include "hil/scenario/estimators/by_sensor.hpp"
#include "hil/scenario/estimators/nonlinear_design.hpp"
#include "hil/scenario/estimators/types.hpp"
#include "hil/scenario/formulas.hpp"
#include "hil/scenario/matrices.hpp"
#include "hil/scenario/names.hpp"
#include "hil/scoring/model_fit_scores.hpp"

namespace hil {
namespace {

std::vector<models::Expression> expressions_of_rows(const Eigen::MatrixXd& factors) {
  std::vector<models::Expression> expressions;
  for (const auto row : factors.rowwise()) expressions.push_back({"plant", "", row_by_row(row)});
  return expressions;
}

/// As much of the plant's model as can hold for these states. What is left out has no key.
models::Equations assumed_equations(const PlantSection& plant,
                                    const std::vector<std::string>& states) {
  models::Equations equations{states, plant.inputs};
  if (plant.equations) {
    const models::Equations& own = plant.equations->model->equations();
    equations = own;
    equations.states = states;
    equations.dynamics.clear();
    for (const std::string& state : states) {
      const std::optional<std::size_t> place = index_of(own.states, state);
      equations.dynamics.push_back(place ? own.dynamics[*place] : models::Expression());
    }
    for (models::Definition& definition : equations.definitions) definition.may_be_unused = true;
  } else if (plant.linear && states == plant.states) {
    const LinearSystem& system = *plant.linear;
    Eigen::MatrixXd factors(system.A.rows(), system.A.cols() + system.B.cols());
    factors.leftCols(system.A.cols()) = system.A;
    factors.rightCols(system.B.cols()) = system.B;
    equations.is_continuous = system.is_continuous;
    equations.dynamics = expressions_of_rows(factors);
    for (const SensorSection& sensor : plant.sensors) {
      equations.reads.push_back(expressions_of_rows(sensor.C));
    }
  }
  equations.reads.resize(plant.sensors.size());
  if (plant.formulas) {
    plant.formulas->lend_tables_to(equations);
    plant.formulas->lend_signals_to(equations);
  }
  return equations;
}

/// What a sensor reads, if the filter knows all that this depends on.
std::vector<models::Expression> known_reads(const SensorSection& sensor, models::Equations known) {
  if (!sensor.reads) return {};
  known.dynamics.clear();
  known.reads = {*sensor.reads};
  try {
    return models::Model(std::move(known)).equations().reads.front();
  } catch (const models::EquationError&) {
    return {};
  }
}

void read_sensor_equations(const Node& node, const PlantSection& plant,
                           models::Equations& equations) {
  for (std::size_t i = 0; const auto& value : values_by_sensor(node.find("reads"), plant)) {
    const sim::SensorModel& sensor = plant.sensors[i].model;
    std::vector<models::Expression>& reads = equations.reads[i];
    if (value) reads = read_expressions(*value);
    if (reads.empty()) reads = known_reads(plant.sensors[i], equations);
    ++i;
    if (value && reads.size() != sensor.size) {
      value->fail(fmt::format(R"(give an expression for each axis: the sensor "{}" has {})",
                              sensor.name, sensor.size));
    }
    if (reads.empty()) {
      node.fail_at("reads",
                   fmt::format(R"(this key is required for the sensor "{}")", sensor.name));
    }
  }
}

/// The plant's G and Q hold only for the plant's own states and kind of model.
void read_process_noise(const Node& node, const PlantSection& plant,
                        nonlinear::FilterModel& filter) {
  const models::Equations& equations = filter.equations();
  LinearSystem system = blank_system(equations.is_continuous, equations.states.size(), 0);
  std::optional<LinearSystem> own = plant.linear;
  if (plant.equations) {
    own = plant.equations->noise;
    own->is_continuous = plant.equations->model->equations().is_continuous;
  }
  if (own && equations.states == plant.states && own->is_continuous == system.is_continuous) {
    std::tie(system.G, system.Q, system.Q_is_density) = std::tie(own->G, own->Q, own->Q_is_density);
  }
  read_linear_system(node, system);
  const Eigen::MatrixXd& G = system.G;
  filter.noise_is_white = system.Q_is_density;
  filter.L =
      G.cols() <= G.rows()
          ? design::product(G, design::square_root(system.Q))
          : design::square_root(design::symmetric_part(design::covariance_through(G, system.Q)));
}

std::vector<nonlinear::SensorModel> read_sensor_models(const Node& node,
                                                       const PlantSection& plant) {
  std::vector<nonlinear::SensorModel> sensors;
  for (const Eigen::MatrixXd& R : read_assumed_noise(node, plant)) {
    const sim::SensorModel& own = plant.sensors[sensors.size()].model;
    require_noisy_sensor(R, own.name, node);
    nonlinear::SensorModel& sensor = sensors.emplace_back(nonlinear::SensorModel{R});
    for (const std::size_t axis : own.angles) sensor.angles |= filters::Angles{1} << axis;
    if (const auto gate = node.find("gate")) sensor.gate = read_gate(*gate, R.rows());
  }
  return sensors;
}

/// The states that the plant or the estimator calls angles. They are scored as such.
filters::Angles read_angles(const Node& node, EstimatePlan& plan) {
  const std::vector<sim::Channel> own = read_state_angles(node, plan.outputs);
  plan.channels.insert(plan.channels.begin(), own.begin(), own.end());
  filters::Angles angles = 0;
  for (const sim::Channel& channel : plan.channels) {
    const std::optional<std::size_t> place = index_of(plan.outputs, channel.name);
    if (place && channel.kind == sim::Channel::Kind::kAngle) angles |= filters::Angles{1} << *place;
  }
  return angles;
}

int read_substeps(const Node& node, bool is_continuous) {
  const std::optional<Node> substeps = node.find("substeps");
  if (!substeps) return 0;
  if (!is_continuous) substeps->fail(R"(only a model with "derivatives" has substeps)");
  return static_cast<int>(substeps->whole());
}

/// The transform's weights multiply the rounding error of each point by about 1/α².
double read_alpha(const Node& alpha, const std::optional<Node>& precision) {
  constexpr double kLeastInFloat = 0.1;  // The error of a step is then under 1e-5 of the state.
  const double value = alpha.number();
  if (value < kLeastInFloat && precision && precision->text() == "float") {
    alpha.fail(
        "in float it must be at least 0.1. The sigma points would lie so close together that "
        R"(rounding would swamp their differences. Raise it, or set "precision" to "double")");
  }
  return value;
}

filters::SigmaPoints read_sigma_points(const Node& node, Eigen::Index states) {
  filters::SigmaPoints points;
  if (const auto alpha = node.find("alpha"))
    points.alpha = read_alpha(*alpha, node.find("precision"));
  points.beta = node.number_or("beta", points.beta);
  if (const auto kappa = node.find("kappa")) {
    points.kappa = kappa->within(1 - static_cast<double>(states), 100);
  }
  // Under this, the misfit of UnscentedKalmanFilter can be indefinite.
  const double least_beta =
      -points.alpha * points.alpha * points.kappa / static_cast<double>(states);
  if (points.beta < least_beta) {
    node.fail_at("beta", fmt::format("with this kappa it must be at least {:.3g}, or the "
                                     "covariance could turn negative",
                                     least_beta));
  }
  return points;
}

void require_filter_sizes(const Node& node, const PlantSection& plant, std::size_t states) {
  if (states == 0) node.fail_at("states", "this key is required, as the plant has no truth");
  std::size_t readings = 0;
  for (const SensorSection& sensor : plant.sensors) readings += sensor.model.size;
  if (states > nonlinear::kMostStates || readings > nonlinear::kMostReadings) {
    node.fail("this estimator takes at most 64 states and 64 readings");
  }
}

void add_innovations(const Node& node, const PlantSection& plant,
                     std::vector<std::string>& outputs) {
  for (const std::string_view prefix : {kPredicted, kInnovation}) {
    for (const SensorSection& sensor : plant.sensors) {
      for (const std::string& name : reading_names(sensor.model.name, sensor.model.size))
        add_name(std::string(prefix) + name, node, outputs);
    }
  }
}

void read_nonlinear(const Node& node, const PlantSection& plant, EstimatorSection& estimator) {
  const auto& states = estimator.plan.outputs =
      node.find("states") ? read_names(node.at("states")) : plant.states;
  require_filter_sizes(node, plant, states.size());
  require_only_measurements(node, plant);
  models::Equations equations = assumed_equations(plant, states);
  read_equations(node, equations);
  read_sensor_equations(node, plant, equations);

  const Eigen::Index n = std::ssize(states);
  nonlinear::FilterModel filter;
  filter.model = parse_equations(std::move(equations));
  require_entries_to_be_used(node, filter.equations());
  filter.sensors = read_sensor_models(node, plant);
  read_process_noise(node, plant, filter);
  filter.x0 = node.find("x0") ? read_matrix(node.at("x0"), n, 1) : Eigen::MatrixXd::Zero(n, 1);
  filter.P0 = node.find("P0") ? read_covariance(node.at("P0"), n) : design::identity(n);
  filter.period_s = 1 / plant.rate_hz;
  filter.angles = periodic_states(filter, read_angles(node, estimator.plan));
  filter.substeps = read_substeps(node, filter.equations().is_continuous);
  filter.sigma_points = read_sigma_points(node, n);
  require_runnable(filter, node);

  for (const auto& [name, matrix] : parameters_of(filter)) estimator.add(name, matrix);
  estimator.designer = nonlinear_designer(filter);
  if (const auto wanted = node.find("innovations"); wanted && wanted->boolean())
    add_innovations(*wanted, plant, estimator.plan.outputs);
}

}  // namespace

EstimatorType extended_kalman_type() {
  const Keys own{gate_key(),
                 {"reads", by_sensor_shape(expressions_shape())},
                 {"innovations", shape::boolean(),
                  "Whether it answers with its predicted readings and innovations too."},
                 {"substeps", shape::whole(1, nonlinear::kMostSubsteps),
                  "Of the prediction, in each period."}};
  return {nonlinear::kExtended,
          filter_keys() + state_keys() + equation_keys() + process_noise_keys() + own,
          read_nonlinear};
}

EstimatorType unscented_kalman_type() {
  const Keys sigma_points{{"alpha", shape::within(1e-4, 1), "The spread of the sigma points."},
                          {"beta", shape::within(0, 100)},
                          {"kappa", shape::number()}};
  return {nonlinear::kUnscented, extended_kalman_type().keys + sigma_points, read_nonlinear};
}

}  // namespace hil
