#include "estimator/design/observer.hpp"

#include "estimator/design/pole_placement.hpp"
#include "estimator/design/sylvester.hpp"

namespace hil::design {
namespace {

MatrixXd stacked(const MatrixXd& upper, const MatrixXd& lower) {
  MatrixXd both(upper.rows() + lower.rows(), upper.cols());
  both.topRows(upper.rows()) = upper;
  both.bottomRows(lower.rows()) = lower;
  return both;
}

Observer tracker(const MatrixXd& F, const MatrixXd& K, const MatrixXd& T) {
  return {F, K, T, identity(F.rows()), MatrixXd::Zero(F.rows(), K.cols())};
}

}  // namespace

Observer identity_observer(const Problem& problem, const MatrixXd& gain) {
  const MatrixXd I = identity(problem.states());
  if (problem.time == Time::kContinuous) return tracker(problem.A - gain * problem.C, gain, I);
  // z is the prediction x̂⁻.
  const MatrixXd M = I - gain * problem.C;
  return {problem.A * M, problem.A * gain, I, M, gain};
}

Result<MatrixXd> gain_for_poles(const Problem& problem, const std::vector<Complex>& poles) {
  // A discrete error is multiplied by (I − K·C)·A at each step.
  return place_poles(problem.A,
                     problem.time == Time::kContinuous ? problem.C : problem.C * problem.A, poles);
}

Result<Observer> reduced_observer(const Problem& problem, const std::vector<Complex>& poles) {
  const MatrixXd& A = problem.A;
  const MatrixXd& C = problem.C;
  if (Svd(C.rowwise().normalized()).rank(1e-10) < C.rows()) {
    return Failure{Cause::kBadArgument, "a reduced observer needs readings that are independent"};
  }
  // The unmeasured part w = W·x drives the readings through C·A·Wᵀ, and is observed through that.
  const MatrixXd W = orthogonal_complement(C.transpose()).transpose();
  const MatrixXd own = W * A * W.transpose();
  const MatrixXd coupling = C * A * W.transpose();
  const Result<MatrixXd> gain = place_poles(own, coupling, poles);
  if (!gain) return gain.failure();

  const MatrixXd F = own - *gain * coupling;
  const MatrixXd T = W - *gain * C;
  const MatrixXd MN = solve(stacked(T, C), identity(A.rows()));
  const MatrixXd N = MN.rightCols(C.rows());
  return Observer{F, T * A * N, T, MN.leftCols(T.rows()), N};
}

Result<Observer> observer_from_dynamics(const Problem& problem, const MatrixXd& F,
                                        const MatrixXd& K) {
  const Result<MatrixXd> T = solve_sylvester(-F, problem.A, K * problem.C);
  if (T) return tracker(F, K, *T);
  if (T.failure().cause != Cause::kNotUnique) return T.failure();
  return Failure{Cause::kNotUnique, "the observer shares a pole with the plant, so T is not fixed"};
}

Result<Observer> observer_of(const Problem& problem, const MatrixXd& T,
                             const std::optional<MatrixXd>& K) {
  const MatrixXd TA = T * problem.A;
  const MatrixXd gain =
      K.value_or((TA * pseudo_inverse(stacked(T, problem.C))).rightCols(problem.readings()));
  const MatrixXd KC = gain * problem.C;
  const MatrixXd F = (TA - KC) * pseudo_inverse(T);
  if ((TA - F * T - KC).norm() <= 1e-6 * (TA.norm() + KC.norm())) return tracker(F, gain, T);
  return Failure{Cause::kNoSolution,
                 "no F meets T·A − F·T = K·C: T·x depends on states that it omits"};
}

std::optional<Failure> find_instability(const MatrixXd& F, Time time) {
  if (is_stable(F, time)) return std::nullopt;
  return Failure{
      Cause::kUnstable,
      "the observer would be unstable, with a pole at " + to_text(worst_pole(F, time)) +
          (time == Time::kContinuous ? "" : ". A discrete one needs all inside the unit circle")};
}

}  // namespace hil::design
