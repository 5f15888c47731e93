#include <cmath>
#include <limits>

#include "estimator/design/products.hpp"
#include "estimator/design/riccati.hpp"

namespace hil::design {
namespace {

bool is_well_formed(const RiccatiEquation& e) {
  const Index n = e.A.rows();
  const Index m = e.C.rows();
  const auto is_symmetric = [](const MatrixXd& M, Index size) {
    return M.rows() == size && M.cols() == size && (M - M.transpose()).norm() <= 1e-10 * M.norm();
  };
  return n > 0 && e.A.cols() == n && e.C.cols() == n && e.A.allFinite() && e.C.allFinite() &&
         is_symmetric(e.Q, n) && is_symmetric(e.R, m);
}

MatrixXd hamiltonian(const MatrixXd& A, const MatrixXd& S, const MatrixXd& Q) {
  MatrixXd H(2 * A.rows(), 2 * A.rows());
  H << A.transpose(), -S, -Q, -A;
  return H;
}

/// New units for the states, x = D·x', that balance the Hamiltonian and leave it Hamiltonian.
VectorXd state_scales(const MatrixXd& A, const MatrixXd& S, const MatrixXd& Q) {
  const Index n = A.rows();
  MatrixXd H = hamiltonian(A, S, Q);
  // A large diagonal would hide a mismatch between Q and S, which sets the size of the solution.
  H.diagonal() *= 1e-8;
  const VectorXd d = balancing(H);
  return (d.tail(n).array() / d.head(n).array()).unaryExpr([](double ratio) {
    return std::exp2(std::round(std::log2(ratio) / 2));
  });
}

/// The pencil M − λ·N whose stable subspace is the solution's. Neither A nor R is inverted for it:
/// the gain is a third unknown, which an orthogonal transform then eliminates.
std::pair<MatrixXd, MatrixXd> pencil_of(const RiccatiEquation& equation) {
  const auto& [time, A, C, Q, R] = equation;
  const Index n = A.rows();
  const Index m = C.rows();
  // New units for the readings.
  const VectorXd E =
      C.rowwise().norm().cwiseMax(R.diagonal().cwiseAbs().cwiseSqrt()).cwiseInverse();
  MatrixXd states(2 * n + m, n);
  MatrixXd costates(2 * n + m, n);
  MatrixXd gains(2 * n + m, m);
  states << A.transpose(), -Q, MatrixXd::Zero(m, n);
  costates << MatrixXd::Zero(n, n), -A, E.asDiagonal() * C;
  gains << C.transpose() * E.asDiagonal(), MatrixXd::Zero(n, m),
      E.asDiagonal() * R * E.asDiagonal();

  const MatrixXd eliminate_gain = orthogonal_complement(gains).transpose();
  MatrixXd M(2 * n, 2 * n);
  MatrixXd N = eliminate_gain.leftCols(2 * n);
  M << eliminate_gain * states, eliminate_gain * costates;
  if (time == Time::kDiscrete) {
    M.rightCols(n).swap(N.rightCols(n));
    N.rightCols(n) *= -1;
  }
  return {M, N};
}

/// Cayley's transform takes the inside of the unit circle to the left half-plane, and λ = ∞ to 1.
MatrixXd cayley_transform(const MatrixXd& M, const MatrixXd& N) {
  const MatrixXd sum = M + N;
  const MatrixXd difference = M - N;
  // The inverse serves as well, and is the better where a mode lies near −1.
  MatrixXd forward = solve(sum, difference);
  if (forward.norm() < 1e4) return forward;
  const MatrixXd inverse = solve(difference, sum);
  return forward.norm() <= inverse.norm() || !inverse.allFinite() ? forward : inverse;
}

/// Orthonormal real columns with the span of complex ones, if that is its own conjugate.
MatrixXd real_basis(const MatrixXcd& columns) {
  MatrixXd parts(columns.rows(), 2 * columns.cols());
  parts << columns.real(), columns.imag();
  MatrixXd basis(columns.rows(), columns.cols());
  for (Index k = 0; k < basis.cols(); ++k) {
    Index longest = 0;
    parts.colwise().squaredNorm().maxCoeff(&longest);
    const VectorXd direction = parts.col(longest).normalized();
    basis.col(k) = direction;
    parts -= direction * (direction.transpose() * parts).eval();
  }
  return basis;
}

/// The columns of U that go with the eigenvalues in the left half-plane, if half lie clearly there.
std::optional<MatrixXd> left_half_basis(Schur schur) {
  const double rounding = 4 * std::numeric_limits<double>::epsilon() * schur.T.norm();
  Index stable = 0;
  for (Index i = 0; i < schur.T.rows(); ++i) {
    const Complex value = schur.T(i, i);
    if (std::abs(value.real()) <= rounding) return std::nullopt;
    if (value.real() < 0) schur.move_up(i, stable++);
  }
  if (2 * stable != schur.T.rows()) return std::nullopt;
  return real_basis(schur.U.leftCols(stable));
}

}  // namespace

RiccatiEquation in_units(const RiccatiEquation& e, const VectorXd& D) {
  return {e.time, rescaled(e.A, D), e.C * D.asDiagonal(),
          D.cwiseInverse().asDiagonal() * e.Q * D.cwiseInverse().asDiagonal(), e.R};
}

MatrixXd StableSubspace::solution() const {
  return symmetric_part(D.asDiagonal() * divide(V, U) * D.asDiagonal());
}

Result<StableSubspace> stable_subspace(const RiccatiEquation& equation, Resolution resolution) {
  if (!is_well_formed(equation)) {
    return Failure{Cause::kBadArgument,
                   "the matrices must be finite and fit, with Q and R symmetric"};
  }
  const auto& [time, A, C, Q, R] = equation;
  const Index n = A.rows();
  MatrixXd S = C.transpose() * solve(R, C);
  if (!S.allFinite() && time == Time::kContinuous)
    return Failure{Cause::kBadArgument, "R is singular"};
  const bool uses_pencil = time == Time::kDiscrete || resolution == Resolution::kSlowPoles;
  if (uses_pencil) {
    // Only its size is needed, for scaling. However precise a reading, the process noise keeps P
    // up.
    const VectorXd noise = R.diagonal().cwiseAbs() + covariance_through(C, Q).diagonal().cwiseAbs();
    S = C.transpose() * (noise.array() > 0).select(noise.cwiseInverse(), 1).matrix().asDiagonal() *
        C;
  }

  const VectorXd D = state_scales(A, S, Q);
  const RiccatiEquation scaled = in_units(equation, D);
  MatrixXd H;
  if (!uses_pencil) {
    H = hamiltonian(scaled.A, D.asDiagonal() * S * D.asDiagonal(), scaled.Q);
  } else {
    const auto [M, N] = pencil_of(scaled);
    H = time == Time::kContinuous ? solve(M, N) : cayley_transform(M, N);
  }

  const Failure on_boundary{Cause::kModeOnBoundary,
                            "no solution is stabilising: a pole stays on the stability boundary"};
  if (!H.allFinite()) return on_boundary;
  const std::optional<Schur> schur = Schur::of(H);
  if (!schur) return Failure{Cause::kNotConverged, "the Hamiltonian's eigenvalues were not found"};
  const std::optional<MatrixXd> basis = left_half_basis(*schur);
  if (!basis) return on_boundary;

  // Rounding can push eigenvalues off the boundary to either side, but P then is not symmetric.
  StableSubspace subspace{D, basis->topRows(n), basis->bottomRows(n)};
  const MatrixXd pairing = subspace.U.transpose() * subspace.V;
  if ((pairing - pairing.transpose()).norm() > 1e-5 * pairing.norm() + 1e-9) return on_boundary;
  return subspace;
}

}  // namespace hil::design
