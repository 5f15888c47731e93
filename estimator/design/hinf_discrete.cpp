#include "estimator/design/hinf_discrete.hpp"

#include <algorithm>

#include "estimator/design/covariance.hpp"
#include "estimator/design/gamma_search.hpp"
#include "estimator/design/hinf_equation.hpp"
#include "estimator/design/products.hpp"

namespace hil::design {
namespace {

/// P from P⁻, by way of the Kalman update. Nothing where the filter does not exist.
std::optional<MatrixXd> hinf_update(const Problem& problem, double gamma, const MatrixXd& before) {
  const MatrixXd K = kalman_gain(problem, before);
  const MatrixXd kept = identity(problem.states()) - K * problem.C;
  const MatrixXd P = covariance_through(kept, before) + covariance_through(K, problem.R);
  const MatrixXd LP = problem.L * P;
  const MatrixXd slack =
      symmetric_part(gamma * gamma * identity(LP.rows()) - LP * problem.L.transpose());
  if (definiteness(slack) != Definiteness::kDefinite) return std::nullopt;
  return symmetric_part(P + LP.transpose() * solve(slack, LP));
}

/// The problem at one sample, in which the readings that it lacks see nothing.
Problem at_sample(Problem problem, const std::vector<double>& shares, int sample) {
  if (!shares.empty()) problem.C = readings_at(sample, shares).asDiagonal() * problem.C;
  return problem;
}

bool exists_on_the_way(const Problem& problem, double gamma, const Start& start,
                       const MatrixXd& steady) {
  const double most_steps = std::clamp(2e7 / std::pow(problem.states(), 3), 50.0, 2e4);
  const bool is_uniform =
      std::ranges::all_of(start.shares, [](double share) { return share >= 1; });
  MatrixXd P = start.P0;
  for (int k = 0; k < most_steps; ++k) {
    // The recursion keeps the order of covariances, so one under the steady one stays under it.
    if (is_uniform &&
        definiteness(symmetric_part((1 + 1e-9) * steady - P)) == Definiteness::kDefinite)
      break;
    const std::optional<MatrixXd> updated =
        hinf_update(at_sample(problem, start.shares, k), gamma, P);
    if (!updated) return false;
    const MatrixXd before =
        std::exchange(P, problem.A * *updated * problem.A.transpose() + problem.Q);
    if (is_uniform && (P - before).norm() <= 1e-13 * P.norm()) break;
  }
  return true;
}

}  // namespace

Result<SteadyGain> steady_hinf(const Problem& problem, double gamma) {
  const Result<MatrixXd> P = solve_riccati(hinf_equation(problem, gamma));
  if (P && symmetric_eigenvalues(*P).minCoeff() >= -1e-10 * P->norm() &&
      hinf_update(problem, gamma, *P)) {
    return SteadyGain{kalman_gain(problem, *P), *P};
  }
  const Result<SteadyGain> kalman = steady_kalman(problem);
  if (!kalman) return kalman.failure();
  return Failure{Cause::kGammaTooSmall, "no steady filter exists at γ = " + to_text(gamma)};
}

bool hinf_exists(const Problem& problem, double gamma, const Start& start) {
  const Result<SteadyGain> steady = steady_hinf(problem, gamma);
  return steady && exists_on_the_way(problem, gamma, start, steady->P);
}

Result<double> least_hinf_gamma(const Problem& problem, const Start& start) {
  const Result<SteadyGain> kalman = steady_kalman(problem);
  if (!kalman) return kalman.failure();
  const double spread = covariance_through(problem.L, kalman->P + start.P0).norm();
  return least_feasible_gamma([&](double gamma) { return hinf_exists(problem, gamma, start); },
                              std::sqrt(spread), 1e-7);
}

}  // namespace hil::design
