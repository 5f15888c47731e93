#include "estimator/design/kalman.hpp"
#include "estimator/design/nevanlinna_pick.hpp"
#include "hil/scenario/estimators/hinf_bound.hpp"
#include "hil/scenario/estimators/observers.hpp"
#include "hil/scenario/estimators/types.hpp"

namespace hil {
namespace {

template <typename Filter>
Filter or_blame_the_key(const design::Result<Filter>& result, const Node& node) {
  if (result) return *result;
  const auto& [cause, message] = result.failure();
  if (cause == design::Cause::kGammaTooSmall) node.fail_at("gamma", message);
  if (cause == design::Cause::kDoesNotApply) node.fail_at("method", message);
  node.fail(message);
}

void read_hinf_continuous(const Node& node, const PlantSection& plant,
                          EstimatorSection& estimator) {
  const EstimatorModel model = read_estimator_model(node, plant);
  require_continuous(model, node, "hinf");
  require_noisy_sensors(model, node);
  const design::Problem problem = model.problem(design::Time::kContinuous);
  const std::optional<double> gamma = read_gamma(node);
  const std::optional<Node> method = node.find("method");

  const bool interpolates = method && method->text() != "riccati";
  const design::InterpolatedFilter found =
      interpolates ? or_blame_the_key(hinf_by_interpolation(problem, gamma), node)
                   : design::InterpolatedFilter{
                         or_blame_the_key(hinf_by_riccati(problem, gamma), node), {}, {}};
  const design::HinfFilter& filter = found.filter;
  if (filter.is_identity_observer()) {
    add_identity_observer(model, {filter.observer.K}, 1, node, estimator);
  } else {
    estimator.plan.outputs = model.states;
    add_general_observer(model, filter.observer, node, estimator);
  }
  // A steady filter's bound weighs the initial error by P⁻¹, which has a limit where P has none.
  const auto P =
      hinf_riccati_solution(problem, std::max(filter.gamma, filter.least_gamma * (1 + 1e-5)));
  if (P) score_energy(model, plant, problem.time, filter.gamma, *P, estimator);

  estimator.designer = [=] {
    DesignSheet sheet;
    sheet.add("gamma", filter.gamma);
    sheet.add("least_gamma", filter.least_gamma, "that any filter can meet");
    if (interpolates) {
      sheet.add("interpolation.points", found.points, "α");
      sheet.add("interpolation.values", found.values, "β");
    }
    if (filter.is_identity_observer()) {
      sheet.add("gain", filter.observer.K, "states × readings");
      if (P) sheet.add("covariance", *P, "the Riccati solution");
    } else {
      describe_matrices(filter.observer, sheet);
    }
    describe_observer(model, problem.time, filter.observer, sheet);
    return sheet;
  };
}

}  // namespace

EstimatorType hinf_continuous_type() {
  return {"hinf_continuous",
          linear_filter_keys() +
              Keys{gamma_key(), {"method", shape::one_of({"riccati", "nevanlinna_pick"})}},
          read_hinf_continuous};
}

}  // namespace hil
