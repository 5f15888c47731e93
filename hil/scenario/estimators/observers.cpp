#include "hil/scenario/estimators/observers.hpp"

#include <fmt/format.h>

#include "estimator/design/analysis.hpp"
#include "estimator/design/covariance.hpp"
#include "estimator/design/sampled_observer.hpp"

namespace hil {
namespace {

using design::Time;
using Eigen::MatrixXd;

/// A slow sensor's innovation stands for the whole of its longer period.
MatrixXd gain_on_the_bench(const Belief& belief, const design::Problem& problem,
                           const MatrixXd& K) {
  if (problem.time == Time::kDiscrete) return K;
  MatrixXd sampled = sampled_gain(problem, K, 1 / belief.rate_hz);
  for (Eigen::Index first = 0; const BelievedSensor& sensor : belief.sensors) {
    const Eigen::Index size = sensor.C.rows();
    if (sensor.rate_hz != belief.rate_hz) {
      sampled.middleCols(first, size) =
          sampled_gain(problem, K, 1 / sensor.rate_hz).middleCols(first, size);
    }
    first += size;
  }
  return sampled;
}

/// What is left of an error after a thousand samples, or after a hundred of the slowest sensor's.
double error_left(const Belief& belief, const design::Problem& sampled, const MatrixXd& gain) {
  const std::vector<double> shares = belief.shares();
  const double samples =
      std::min(std::max(1000.0, 100 / std::ranges::min(shares)), 1e8 / std::pow(gain.rows(), 3));
  MatrixXd error = design::identity(gain.rows());
  for (int k = 1; k <= samples; ++k) {
    error = sampled.A * error;
    error -= gain * (design::readings_at(k, shares).asDiagonal() * (sampled.C * error));
  }
  return std::abs(design::worst_pole(error, Time::kDiscrete));
}

void require_stable(const MatrixXd& F, Time time, const Node& node) {
  if (const auto failure = design::find_instability(F, time)) node.fail(failure->message);
}

}  // namespace

void add_identity_observer(const Belief& belief, const std::vector<MatrixXd>& gains, double pulse_s,
                           const Node& node, EstimatorSection& estimator) {
  const design::Problem problem = belief.problem(belief.time());
  const design::Problem sampled = belief.problem(Time::kDiscrete);
  MatrixXd rows(std::ssize(gains), gains.front().size());
  MatrixXd last;
  for (Eigen::Index i = 0; const MatrixXd& K : gains) {
    last = gain_on_the_bench(belief, problem, K);
    rows.row(i++) = last.reshaped<Eigen::RowMajor>();
  }
  estimator.plan.outputs = belief.states;
  estimator.add("A", sampled.A);
  estimator.add("B", belief.sampled.B);
  estimator.add("C", sampled.C);
  estimator.add("x0", belief.x0);
  estimator.add("gains", rows);
  estimator.add("pulse_s", pulse_s);

  // A schedule with no steady state may end on a gain that does not stabilise, and rightly so.
  const MatrixXd F = identity_observer(problem, gains.back()).F;
  if (gains.size() > 1 && !is_stable(F, problem.time)) return;
  require_stable(F, problem.time, node);
  const auto P = error_covariance(sampled, identity_observer(sampled, last));
  if (!(belief.reads_at_every_sample() ? static_cast<bool>(P)
                                       : error_left(belief, sampled, last) < 1)) {
    node.fail("the observer would be unstable with readings this far apart. Raise their rate");
  }
  if (belief.reads_at_every_sample() &&
      design::definiteness(*P) == design::Definiteness::kDefinite) {
    estimator.add("P", *P);
  }
}

void add_general_observer(const Belief& belief, const design::Observer& observer, const Node& node,
                          EstimatorSection& estimator) {
  require_stable(observer.F, belief.time(), node);
  const auto [F, K, K_next, B] =
      sample_observer(observer, belief.time(), belief.system.B, 1 / belief.rate_hz);
  estimator.add("F", F);
  estimator.add("K", K);
  estimator.add("K_next", K_next);
  estimator.add("B", B);
  estimator.add("M", observer.M);
  estimator.add("N", observer.N);
  estimator.add("z0", observer.T * belief.x0);
  estimator.add("y0", belief.problem(belief.time()).C * belief.x0);
}

}  // namespace hil
