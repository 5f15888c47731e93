#include "hil/scenario/estimators/observers.hpp"

#include <fmt/format.h>

#include "estimator/design/analysis.hpp"
#include "estimator/design/covariance.hpp"
#include "estimator/design/products.hpp"
#include "estimator/design/sampled_observer.hpp"

namespace hil {
namespace {

using design::Time;
using Eigen::MatrixXd;

/// A slow sensor's innovation stands for the whole of its longer period.
MatrixXd gain_on_the_bench(const EstimatorModel& model, const design::Problem& problem,
                           const MatrixXd& K) {
  if (problem.time == Time::kDiscrete) return K;
  MatrixXd sampled = sampled_gain(problem, K, 1 / model.rate_hz);
  for (Eigen::Index first = 0; const AssumedSensor& sensor : model.sensors) {
    const Eigen::Index size = sensor.C.rows();
    if (sensor.rate_hz != model.rate_hz) {
      sampled.middleCols(first, size) =
          sampled_gain(problem, K, 1 / sensor.rate_hz).middleCols(first, size);
    }
    first += size;
  }
  return sampled;
}

/// What is left of an error after a thousand samples, or after a hundred of the slowest sensor's.
double error_left(const EstimatorModel& model, const design::Problem& sampled,
                  const MatrixXd& gain) {
  const std::vector<double> shares = model.shares();
  const double samples =
      std::min(std::max(1000.0, 100 / std::ranges::min(shares)), 1e8 / std::pow(gain.rows(), 3));
  MatrixXd error = design::identity(gain.rows());
  for (int k = 1; k <= samples; ++k) {
    error = design::product(sampled.A, error);
    error -= design::product(
        gain, design::readings_at(k, shares).asDiagonal() * design::product(sampled.C, error));
  }
  return std::abs(design::worst_pole(error, Time::kDiscrete));
}

void require_stable(const MatrixXd& F, Time time, const Node& node) {
  if (const auto failure = design::find_instability(F, time)) node.fail(failure->message);
}

}  // namespace

void add_identity_observer(const EstimatorModel& model, const std::vector<MatrixXd>& gains,
                           double pulse_s, const Node& node, EstimatorSection& estimator) {
  const design::Problem problem = model.problem(model.time());
  const design::Problem sampled = model.problem(Time::kDiscrete);
  MatrixXd rows(std::ssize(gains), gains.front().size());
  MatrixXd last;
  for (Eigen::Index i = 0; const MatrixXd& K : gains) {
    last = gain_on_the_bench(model, problem, K);
    rows.row(i++) = last.reshaped<Eigen::RowMajor>();
  }
  estimator.plan.outputs = model.states;
  estimator.add("A", sampled.A);
  estimator.add("B", model.sampled.B);
  estimator.add("C", sampled.C);
  estimator.add("x0", model.x0);
  estimator.add("gains", rows);
  estimator.add("pulse_s", pulse_s);

  // A schedule with no steady state may end on a gain that does not stabilise, and rightly so.
  const MatrixXd F = identity_observer(problem, gains.back()).F;
  if (gains.size() > 1 && !is_stable(F, problem.time)) return;
  require_stable(F, problem.time, node);
  const auto P = error_covariance(sampled, identity_observer(sampled, last));
  if (!(model.reads_at_every_sample() ? static_cast<bool>(P)
                                      : error_left(model, sampled, last) < 1)) {
    node.fail("the observer would be unstable with readings this far apart. Raise their rate");
  }
  if (model.reads_at_every_sample() &&
      design::definiteness(*P) == design::Definiteness::kDefinite) {
    estimator.add("P", *P);
  }
}

void add_general_observer(const EstimatorModel& model, const design::Observer& observer,
                          const Node& node, EstimatorSection& estimator) {
  require_stable(observer.F, model.time(), node);
  const auto [F, K, K_next, B] =
      sample_observer(observer, model.time(), model.system.B, 1 / model.rate_hz);
  estimator.add("F", F);
  estimator.add("K", K);
  estimator.add("K_next", K_next);
  estimator.add("B", B);
  estimator.add("M", observer.M);
  estimator.add("N", observer.N);
  estimator.add("z0", observer.T * model.x0);
  estimator.add("y0", model.problem(model.time()).C * model.x0);
}

}  // namespace hil
