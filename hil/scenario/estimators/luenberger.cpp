#include "estimator/design/analysis.hpp"
#include "estimator/filters/configurable/limits.hpp"
#include "hil/scenario/estimators/observers.hpp"
#include "hil/scenario/estimators/types.hpp"
#include "hil/scenario/matrices.hpp"
#include "hil/scenario/names.hpp"

namespace hil {
namespace {

using Eigen::MatrixXd;

std::vector<design::Complex> read_poles(const Node& list) {
  std::vector<design::Complex> poles;
  for (const Node& pole : list.elements()) {
    const std::vector<double> parts =
        pole.is_list() ? pole.numbers() : std::vector{pole.number(), 0.0};
    if (parts.size() != 2) pole.fail("must be a number, or [re, im]");
    poles.emplace_back(parts[0], parts[1]);
  }
  return poles;
}

void forbid(const Node& node, const Words& keys, std::string_view cause) {
  for (const std::string_view key : keys) {
    if (node.find(key)) node.fail_at(key, cause);
  }
}

design::Observer read_tracker(const Node& node, const design::Problem& problem) {
  forbid(node, {"poles", "order", "L"},
         "an observer that is given by F or T cannot also have this");
  const std::optional<Node> gain = node.find("gain");
  if (const auto rows = node.find("T")) {
    forbid(node, {"F"}, "give F or T: each follows from the other");
    const MatrixXd T = read_matrix(*rows, kAnySize, problem.states());
    const auto K =
        gain ? std::optional(read_matrix(*gain, T.rows(), problem.readings())) : std::nullopt;
    return or_refuse(observer_of(problem, T, K), rows->place());
  }
  const MatrixXd F = read_square_matrix(node.at("F"));
  const MatrixXd K = read_matrix(node.at("gain"), F.rows(), problem.readings());
  return or_refuse(observer_from_dynamics(problem, F, K), node.at("F").place());
}

MatrixXd read_gain(const Node& node, const design::Problem& problem) {
  if (const auto gain = node.find("gain")) {
    forbid(node, {"poles"}, "give poles or a gain, not both");
    return read_matrix(*gain, problem.states(), problem.readings());
  }
  const Node poles = node.at("poles");
  return or_refuse(gain_for_poles(problem, read_poles(poles)), poles.place());
}

void read_luenberger(const Node& node, const PlantSection& plant, EstimatorSection& estimator) {
  const EstimatorModel model = read_estimator_model(node, plant);
  const design::Problem problem = model.problem(model.time());
  const std::optional<Node> order = node.find("order");
  design::Observer observer;
  DesignSheet sheet;

  if (node.find("F") || node.find("T")) {
    observer = read_tracker(node, problem);
    if (observer.T.rows() > filters::kMaxStates) node.fail("the observer has too many states");
    estimator.plan.outputs = numbered_names("z", static_cast<std::size_t>(observer.T.rows()));
    estimator.plan.combinations = combinations_of(observer.T, model.states, plant, node);
    add_general_observer(model, observer, node, estimator);
    describe_matrices(observer, sheet);
  } else if (order && order->text() == "reduced") {
    forbid(node, {"gain"}, "a reduced observer is given by its poles");
    observer = or_refuse(reduced_observer(problem, read_poles(node.at("poles"))),
                         node.at("poles").place());
    estimator.plan.outputs = model.states;
    add_general_observer(model, observer, node, estimator);
    describe_matrices(observer, sheet);
  } else {
    const MatrixXd gain = read_gain(node, problem);
    observer = identity_observer(problem, gain);
    add_identity_observer(model, {gain}, 1, node, estimator);
    sheet.add("gain", gain, "states × readings");
  }

  estimator.designer = [=] {
    DesignSheet full = sheet;
    if (const auto covariance = tracking_covariance(problem, observer)) {
      full.add("covariance", *covariance,
               "of the error of the observer's state, before any update");
    }
    describe_observer(model, problem.time, observer, full);
    return full;
  };
}

}  // namespace

EstimatorType luenberger_type() {
  using namespace shape;
  const Keys own{{"poles", matrix(), "Each a number, or [re, im]."},
                 {"gain", matrix()},
                 {"order", one_of({"full", "reduced"})},
                 {"F", matrix()},
                 {"T", matrix()}};
  return {"luenberger", linear_filter_keys() + own, read_luenberger};
}

}  // namespace hil
