#include "estimator/design/riccati.hpp"

#include "estimator/design/covariance.hpp"
#include "estimator/design/observability.hpp"
#include "estimator/design/products.hpp"
#include "estimator/design/sylvester.hpp"

namespace hil::design {
namespace {

/// The equation at one P.
struct Linearisation {
  MatrixXd gain;
  MatrixXd closed_loop;
  MatrixXd residual;
  double scale = 0;  ///< The size of the terms that cancel in the residual.
};

Linearisation linearise(const RiccatiEquation& equation, const MatrixXd& solution) {
  const WideMatrix A = equation.A.cast<long double>();
  const WideMatrix C = equation.C.cast<long double>();
  const WideMatrix Q = equation.Q.cast<long double>();
  const WideMatrix P = solution.cast<long double>();
  const WideMatrix At = A.transpose();
  WideMatrix S = equation.R.cast<long double>();
  WideMatrix CP = C * P;
  WideMatrix growth = P * At;
  WideMatrix rest = growth.transpose();
  if (equation.time == Time::kDiscrete) {
    S += CP * WideMatrix(C.transpose());
    CP = CP * At;
    growth = A * growth;
    rest = -P;
  }
  const WideMatrix K = solve_wide(S, CP).transpose();
  const WideMatrix correction = K * CP;
  return {K.cast<double>(), WideMatrix(A - K * C).cast<double>(),
          symmetric_part((growth + rest - correction + Q).cast<double>()),
          static_cast<double>(growth.norm() + rest.norm() + correction.norm() + Q.norm())};
}

/// Newton's method, until its steps are small and have stopped shrinking.
/// Kleinman, "On an Iterative Technique for Riccati Equation Computations", 1968.
MatrixXd refine(const RiccatiEquation& equation, MatrixXd P) {
  constexpr int kMostSteps = 64;
  double last_step = HUGE_VAL;
  for (int i = 0; i < kMostSteps; ++i) {
    const Linearisation at = linearise(equation, P);
    const Result<MatrixXd> step = solve_lyapunov(at.closed_loop, at.residual, equation.time);
    if (!step || (step->norm() >= last_step && last_step < 1e-4 * P.norm())) break;
    P += *step;
    last_step = step->norm();
    if (last_step <= 1e-13 * P.norm()) break;
  }
  return P;
}

/// What in the model itself rules a stabilising solution out, if anything.
std::optional<Failure> find_obstacle(const RiccatiEquation& equation) {
  const auto& [time, A, C, Q, R] = equation;
  if (const std::optional<Complex> mode = undetectable_mode(A, C, time)) {
    return Failure{Cause::kHiddenMode,
                   "the mode at " + to_text(*mode) +
                       " does not decay, and is not observable from the sensors"};
  }
  for (const Complex mode : unobservable_modes(A.transpose(), Q)) {
    if (std::abs(instability(mode, time)) > boundary_width(A)) continue;
    return Failure{
        Cause::kModeOnBoundary,
        "no noise drives the mode at " + to_text(std::abs(mode) > boundary_width(A) ? mode : 0) +
            ", which lies on the stability boundary, so its gain falls to zero for ever"};
  }
  return std::nullopt;
}

struct Candidate {
  MatrixXd P;

  /// Rounding can make an impossible problem seem solved, by a huge P or a pole near the edge.
  bool is_beyond_doubt = false;
};

/// Refines a first guess, and gives it if it then is the stabilising solution.
std::optional<Candidate> finish(const RiccatiEquation& equation, const MatrixXd& guess,
                                const VectorXd& D) {
  const RiccatiEquation scaled = in_units(equation, D);
  const MatrixXd P =
      refine(scaled, D.cwiseInverse().asDiagonal() * guess * D.cwiseInverse().asDiagonal());
  const Linearisation at = linearise(scaled, P);
  const double margin = -instability(worst_pole(at.closed_loop, equation.time), equation.time);
  // Under a high gain, the rounding of P alone leaves a residual.
  const double tolerance = 1e-8 * at.scale + 1e-15 * at.closed_loop.norm() * P.norm();
  if (!(margin > 0 && at.residual.norm() <= tolerance)) return std::nullopt;
  return Candidate{D.asDiagonal() * P * D.asDiagonal(),
                   margin > 1e-5 * at.closed_loop.norm() && P.norm() < 1e8};
}

/// Kleinman's iteration converges from any stabilising gain where R is definite and Q semidefinite.
/// It reaches poles that are too near the edge, or too far apart, for the Hamiltonian to resolve.
std::optional<Candidate> solve_from_any_gain(const RiccatiEquation& equation) {
  const auto& [time, A, C, Q, R] = equation;
  if (definiteness(R) != Definiteness::kDefinite || definiteness(Q) == Definiteness::kIndefinite) {
    return std::nullopt;
  }
  const RiccatiEquation easy{time, A, C, identity(A.rows()), identity(C.rows())};
  const Result<StableSubspace> subspace = stable_subspace(easy);
  if (!subspace) return std::nullopt;
  const Linearisation at = linearise(easy, subspace->solution());
  const Result<MatrixXd> P =
      solve_lyapunov(at.closed_loop, Q + covariance_through(at.gain, R), time);
  return P ? finish(equation, *P, subspace->D) : std::nullopt;
}

}  // namespace

Result<MatrixXd> solve_riccati(const RiccatiEquation& equation) {
  const Result<StableSubspace> subspace = stable_subspace(equation);
  if (!subspace && subspace.failure().cause == Cause::kBadArgument) return subspace.failure();
  std::optional<Candidate> found;
  if (subspace) found = finish(equation, subspace->solution(), subspace->D);
  if (found && found->is_beyond_doubt) return found->P;

  const std::optional<Failure> obstacle =
      find_obstacle(subspace ? in_units(equation, subspace->D) : equation);
  if (obstacle) return *obstacle;
  if (!found) {
    const Result<StableSubspace> slow = stable_subspace(equation, Resolution::kSlowPoles);
    if (slow) found = finish(equation, slow->solution(), slow->D);
  }
  if (!found) found = solve_from_any_gain(equation);
  if (found) return found->P;
  return subspace ? Failure{Cause::kNoSolution, "no stabilising solution was found"}
                  : subspace.failure();
}

}  // namespace hil::design
