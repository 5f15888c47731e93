#include "estimator/design/hinf_continuous.hpp"

#include "estimator/design/analysis.hpp"
#include "estimator/design/gamma_search.hpp"
#include "estimator/design/hinf_equation.hpp"
#include "estimator/design/kalman.hpp"
#include "estimator/design/products.hpp"

namespace hil::design {
namespace {

/// With P = U⁻ᵀ·Vᵀ the filter is Uᵀ·x̂' = dynamics·x̂ + gain·y, which stays finite as P passes
/// through infinity. x̂ is in the subspace's units.
struct Descriptor {
  MatrixXd gain;
  MatrixXd dynamics;

  Descriptor(const Problem& problem, const StableSubspace& subspace) {
    const MatrixXd C = problem.C * subspace.D.asDiagonal();
    gain = subspace.V.transpose() * divide(C.transpose(), problem.R);
    dynamics = subspace.U.transpose() * rescaled(problem.A, subspace.D) - gain * C;
  }
};

// P is semidefinite exactly where the filter is stable, and that needs no tolerance where P is
// singular. The poles' reciprocals are found, since one pole grows without bound near the least γ.
bool has_semidefinite_solution(const Problem& problem, double gamma) {
  const Result<StableSubspace> subspace = stable_subspace(hinf_equation(problem, gamma));
  return subspace &&
         is_stable(solve(Descriptor(problem, *subspace).dynamics, subspace->U.transpose()),
                   problem.time);
}

/// Where U is singular, some of the descriptor's equations are algebraic, and give part of x̂
/// outright.
Observer descriptor_filter(const Problem& problem, const StableSubspace& subspace,
                           double singular) {
  const auto [gain, dynamics] = Descriptor(problem, subspace);
  const Svd svd(subspace.U.transpose());
  const Index order = svd.rank(singular);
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

/// How singular U is at the least γ is a matter of rounding, so each candidate is put to the proof.
Result<Observer> optimal_filter(const Problem& problem, double least_gamma) {
  const auto is_optimal = [&](const Observer& observer) {
    const Result<double> peak = peak_error_gain(problem, observer.seen_through(problem.L));
    return observer.N.allFinite() && peak && *peak <= least_gamma * (1 + 1e-5);
  };
  const Result<StableSubspace> subspace = stable_subspace(hinf_equation(problem, least_gamma));
  if (!subspace) return subspace.failure();
  for (const double singular : {1e-9, 1e-7, 1e-5}) {
    const Observer reduced = descriptor_filter(problem, *subspace, singular);
    if (reduced.F.rows() < problem.states() && is_optimal(reduced)) return reduced;
  }
  // Here P stays finite: the limit is set by a pair of the Hamiltonian's eigenvalues that reach the
  // axis.
  for (const double above : {1e-8, 1e-6}) {
    Result<Observer> central = central_filter(problem, least_gamma * (1 + above));
    if (central && is_optimal(*central)) return central;
  }
  return Failure{
      Cause::kNotConverged,
      "the optimal filter is too ill-conditioned: choose a γ above " + to_text(least_gamma)};
}

}  // namespace

Result<MatrixXd> hinf_riccati_solution(const Problem& problem, double gamma) {
  return solve_riccati(hinf_equation(problem, gamma));
}

Result<HinfFilter> hinf_by_riccati(const Problem& problem, std::optional<double> gamma) {
  // The Kalman filter is the limit of a large γ: without it, no search can succeed.
  const Result<SteadyGain> kalman = steady_kalman(problem);
  if (!kalman) return kalman.failure();
  const double spread = covariance_through(problem.L, kalman->P).norm();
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
