#pragma once

#include <optional>

#include <Eigen/Core>

#include "estimator/design/time.hpp"

// Eigen's decompositions, each instantiated once, and what it lacks: balancing and reordering.
namespace hil::design {

using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Eigen::VectorXcd;
using Eigen::VectorXd;
using Complex = std::complex<double>;

/// For residuals, which are differences of nearly equal terms. It has 64 bits of fraction on x86.
using WideMatrix = Eigen::Matrix<long double, Eigen::Dynamic, Eigen::Dynamic>;

inline MatrixXd symmetric_part(const MatrixXd& M) {
  return (M + M.transpose()) / 2;
}

inline MatrixXd identity(Index size) {
  return MatrixXd::Identity(size, size);
}

/// A⁻¹·B, which is not finite where A is singular.
MatrixXd solve(const MatrixXd& A, const MatrixXd& B);
MatrixXcd solve_complex(const MatrixXcd& A, const MatrixXcd& B);
WideMatrix solve_wide(const WideMatrix& A, const WideMatrix& B);

/// B·A⁻¹
inline MatrixXd divide(const MatrixXd& B, const MatrixXd& A) {
  return solve(A.transpose(), B.transpose()).transpose();
}

/// M = U·diag(values)·Vᵀ, with square U and V, and the largest value first.
struct Svd {
  MatrixXd U;
  VectorXd values;
  MatrixXd V;

  explicit Svd(const MatrixXd& M);

  /// How many values exceed `floor`.
  Index rank(double floor) const { return (values.array() > floor).count(); }
};

/// It takes singular values under 1e-12 of the largest for zero.
MatrixXd pseudo_inverse(const MatrixXd& M);

/// Orthonormal columns that, with those of M, span the whole space. M must have full column rank.
MatrixXd orthogonal_complement(const MatrixXd& M);

/// Powers of two d for which diag(d)⁻¹·A·diag(d) has rows and columns of like size.
VectorXd balancing(const MatrixXd& A);

/// diag(d)⁻¹·A·diag(d)
inline MatrixXd rescaled(const MatrixXd& A, const VectorXd& d) {
  return d.cwiseInverse().asDiagonal() * A * d.asDiagonal();
}

/// A = U·T·Uᴴ, with U unitary and T upper triangular. A complex form has no 2×2 blocks to handle.
struct Schur {
  MatrixXcd U;
  MatrixXcd T;

  /// Nothing where A is not finite, or the iteration reaches its cap.
  static std::optional<Schur> of(const MatrixXd& A);

  /// Moves the eigenvalue at `from` up the diagonal to `to`.
  void move_up(Index from, Index to);
};

/// In order of their real parts, and then of their imaginary parts. NaN where Schur::of fails.
VectorXcd eigenvalues(const MatrixXd& A);

/// Of a symmetric matrix, the least first.
VectorXd symmetric_eigenvalues(const MatrixXd& A);

/// The eigenvalue that is the least stable. A must not be empty.
Complex worst_pole(const MatrixXd& A, Time time);

inline bool is_stable(const MatrixXd& A, Time time) {
  return A.size() == 0 || instability(worst_pole(A, time), time) < 0;
}

}  // namespace hil::design
