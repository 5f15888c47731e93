#include "hil/scenario/estimators/hinf_bound.hpp"

#include <fmt/format.h>

#include "estimator/design/covariance.hpp"
#include "estimator/design/gamma_search.hpp"
#include "estimator/design/hinf_discrete.hpp"
#include "estimator/design/products.hpp"
#include "hil/scenario/estimators/types.hpp"
#include "hil/scenario/matrices.hpp"

namespace hil {
namespace {

using design::Time;
using Eigen::MatrixXd;

/// The least energy with which noise of this covariance takes a value, as a quadratic form.
std::vector<double> weight_of(const MatrixXd& covariance) {
  const Eigen::VectorXd deviations = covariance.diagonal().cwiseMax(0).cwiseSqrt();
  const Eigen::VectorXd scales = (deviations.array() > 0).select(deviations.cwiseInverse(), 0);
  const MatrixXd inverse =
      design::pseudo_inverse(scales.asDiagonal() * covariance * scales.asDiagonal());
  return row_by_row(scales.asDiagonal() * inverse * scales.asDiagonal());
}

design::Start start_of(const EstimatorModel& model) {
  return {model.P0, model.shares()};
}

/// The least γ that serves all the filters.
double least_gamma(const std::vector<EstimatorModel>& filters, const std::string& place) {
  double least = 0;
  for (const EstimatorModel& filter : filters) {
    const bool is_local = &filter != &filters.front();
    least = std::max(least,
                     or_refuse(least_hinf_gamma(filter.problem(Time::kDiscrete), start_of(filter)),
                               is_local ? fmt::format(R"({}: the local filter of "{}")", place,
                                                      filter.sensors.front().name)
                                        : place));
  }
  return least;
}

double choose_gamma(const std::vector<EstimatorModel>& filters, const Node& node) {
  constexpr double kAboveLeast = 1.001;  // At the least γ itself, P is infinite.
  const std::optional<double> gamma = read_gamma(node);
  if (!gamma) return kAboveLeast * least_gamma(filters, node.place());
  const auto exists = [&](const EstimatorModel& filter) {
    return hinf_exists(filter.problem(Time::kDiscrete), *gamma, start_of(filter));
  };
  if (!std::ranges::all_of(filters, exists)) {
    node.fail_at("gamma",
                 design::gamma_too_small(*gamma, least_gamma(filters, node.place())).message);
  }
  return *gamma;
}

}  // namespace

Key gamma_key() {
  return {"gamma", shape::positive() | shape::one_of({"optimal"}), "The H∞ bound."};
}

std::optional<double> read_gamma(const Node& node) {
  require_limits(node, {gamma_key()});
  const Node gamma = node.at("gamma");
  return gamma.is_text() ? std::nullopt : std::optional(gamma.number());
}

void score_energy(const EstimatorModel& model, const PlantSection& plant, Time time, double gamma,
                  const MatrixXd& P0, EstimatorSection& estimator) {
  if (model.states != plant.states) return;
  const design::Problem sampled = model.problem(Time::kDiscrete);
  estimator.plan.energy = {gamma,
                           time == Time::kContinuous ? 1 / model.rate_hz : 1,
                           row_by_row(sampled.A),
                           row_by_row(model.sampled.B),
                           row_by_row(sampled.C),
                           row_by_row(sampled.L),
                           row_by_row(model.x0),
                           weight_of(P0),
                           weight_of(sampled.Q),
                           weight_of(sampled.R)};
}

Designer add_discrete_bound(const std::vector<EstimatorModel>& filters, const PlantSection& plant,
                            const Node& node, EstimatorSection& estimator) {
  const EstimatorModel& model = filters.front();
  const design::Problem problem = model.problem(Time::kDiscrete);
  const double gamma = choose_gamma(filters, node);
  // Only Lᵀ·L matters, and that needs no more rows than there are states.
  const MatrixXd& L = problem.L;
  estimator.add("L",
                L.rows() <= L.cols()
                    ? L
                    : MatrixXd(design::square_root(design::product(L.transpose(), L)).transpose()));
  estimator.add("gamma", gamma);
  score_energy(model, plant, Time::kDiscrete, gamma, model.P0, estimator);

  return [=, place = node.place()] {
    const auto [K, P] = or_refuse(steady_hinf(problem, gamma), place);
    DesignSheet sheet;
    sheet.add("gamma", gamma);
    sheet.add("least_gamma", least_gamma(filters, place),
              "for which it exists at every step from P0");
    sheet.add("covariance", P, "the steady Riccati solution, before the update");
    describe_discrete_filter(filters.front(), K, sheet);
    return sheet;
  };
}

}  // namespace hil
