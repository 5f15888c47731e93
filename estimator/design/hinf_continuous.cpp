#include "estimator/design/hinf_continuous.hpp"

#include "estimator/design/gamma_search.hpp"
#include "estimator/design/hinf_equation.hpp"
#include "estimator/design/kalman.hpp"

namespace hil::design {
namespace {

// P = V·U⁻¹ is semidefinite exactly where Uᵀ·V is, and that stays finite as P passes through ∞.
bool has_semidefinite_solution(const Problem& problem, double gamma) {
  const Result<StableSubspace> subspace = stable_subspace(hinf_equation(problem, gamma));
  if (!subspace) return false;
  const MatrixXd pairing = symmetric_part(subspace->U.transpose() * subspace->V);
  const VectorXd values = symmetric_eigenvalues(pairing);
  return values.minCoeff() >= -1e-11 * values.maxCoeff() - 1e-15;
}

/// With P = U⁻ᵀ·Vᵀ the filter is Uᵀ·x̂' = Uᵀ·A·x̂ + Vᵀ·Cᵀ·R⁻¹·(y − C·x̂). Where U is singular, some
/// of these equations are algebraic, and give part of x̂ outright.
Observer descriptor_filter(const Problem& problem, const StableSubspace& subspace) {
  constexpr double kSingular = 1e-6;
  const MatrixXd C = problem.C * subspace.D.asDiagonal();
  const MatrixXd gain = subspace.V.transpose() * divide(C.transpose(), problem.R);
  const MatrixXd dynamics = subspace.U.transpose() * rescaled(problem.A, subspace.D) - gain * C;

  const Svd svd(subspace.U.transpose());
  const Index order = svd.rank(kSingular);
  const Index lost = problem.states() - order;
  const MatrixXd constraint = svd.U.rightCols(lost).transpose();
  const MatrixXd free = svd.V.rightCols(lost);
  const MatrixXd correction = -free * solve(constraint * dynamics * free, constraint);
  const MatrixXd M = (identity(problem.states()) + correction * dynamics) * svd.V.leftCols(order);
  const MatrixXd N = correction * gain;
  const MatrixXd rates =
      svd.values.head(order).cwiseInverse().asDiagonal() * svd.U.leftCols(order).transpose();
  return {rates * dynamics * M, rates * (dynamics * N + gain),
          svd.V.leftCols(order).transpose() * subspace.D.cwiseInverse().asDiagonal(),
          subspace.D.asDiagonal() * M, subspace.D.asDiagonal() * N};
}

Result<Observer> central_filter(const Problem& problem, double gamma) {
  const Result<MatrixXd> P = hinf_riccati_solution(problem, gamma);
  if (!P) return P.failure();
  return identity_observer(problem, kalman_gain(problem, *P));
}

Result<Observer> optimal_filter(const Problem& problem, double least_gamma) {
  const Result<StableSubspace> subspace = stable_subspace(hinf_equation(problem, least_gamma));
  if (!subspace) return subspace.failure();
  const Observer reduced = descriptor_filter(problem, *subspace);
  if (reduced.F.rows() < problem.states() && reduced.N.allFinite() &&
      is_stable(reduced.F, problem.time)) {
    return reduced;
  }
  // Here the limit is set by a pair of the Hamiltonian's eigenvalues that reach the axis.
  return central_filter(problem, least_gamma * (1 + 1e-8));
}

}  // namespace

Result<MatrixXd> hinf_riccati_solution(const Problem& problem, double gamma) {
  return solve_riccati(hinf_equation(problem, gamma));
}

Result<HinfFilter> hinf_by_riccati(const Problem& problem, std::optional<double> gamma) {
  // The Kalman filter is the limit of a large γ: without it, no search can succeed.
  const Result<SteadyGain> kalman = steady_kalman(problem);
  if (!kalman) return kalman.failure();
  const double spread = (problem.L * kalman->P * problem.L.transpose()).norm();
  const double speed = std::abs(worst_pole(problem.A - kalman->K * problem.C, problem.time));
  const Result<double> least =
      least_feasible_gamma([&](double value) { return has_semidefinite_solution(problem, value); },
                           std::sqrt(spread / speed), 1e-13);
  if (!least) return least.failure();
  if (gamma && *gamma < *least) return gamma_too_small(*gamma, *least);

  const bool is_optimal = gamma.value_or(0) < *least * (1 + 1e-8);
  const Result<Observer> observer =
      is_optimal ? optimal_filter(problem, *least) : central_filter(problem, *gamma);
  if (!observer) return observer.failure();
  return HinfFilter{gamma.value_or(*least), *least, *observer};
}

}  // namespace hil::design
