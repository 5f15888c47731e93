#include <algorithm>

#include <Eigen/Eigenvalues>
#include <Eigen/LU>

#include "estimator/design/decompositions.hpp"

namespace hil::design {
namespace {

/// Changes the basis so that (a, b), in the plane of k and k + 1, becomes the k-th axis. Where that
/// is an eigenvector of the 2×2 block there, the block becomes triangular with its eigenvalue
/// first.
void turn_onto_axis(Schur& schur, Index k, Complex a, Complex b) {
  Eigen::JacobiRotation<Complex> rotation;
  rotation.makeGivens(a, b);
  schur.T.rightCols(schur.T.cols() - k).applyOnTheLeft(k, k + 1, rotation.adjoint());
  schur.T.topRows(k + 2).applyOnTheRight(k, k + 1, rotation);
  schur.U.applyOnTheRight(k, k + 1, rotation);
  schur.T(k + 1, k) = 0;
}

}  // namespace

MatrixXcd solve_complex(const MatrixXcd& A, const MatrixXcd& B) {
  return B.size() == 0 ? B : MatrixXcd(A.partialPivLu().solve(B));
}

// It goes by way of the real form, which keeps real eigenvalues real and pairs exactly conjugate.
std::optional<Schur> Schur::of(const MatrixXd& A) {
  if (A.size() == 0) return Schur{};
  if (!A.allFinite()) return std::nullopt;
  Eigen::RealSchur<MatrixXd> real(A);
  Schur schur;
  if (real.info() == Eigen::Success) {
    schur.U = real.matrixU().cast<Complex>();
  } else {
    // The iteration can stall on a matrix of special structure, which a reflection hides.
    const VectorXd v = VectorXd::LinSpaced(A.rows(), 1, 2).normalized();
    const MatrixXd reflection = identity(A.rows()) - 2 * v * v.transpose();
    if (real.compute(MatrixXd(reflection * A * reflection)).info() != Eigen::Success)
      return std::nullopt;
    schur.U = MatrixXd(reflection * real.matrixU()).cast<Complex>();
  }
  const MatrixXd& T = real.matrixT();
  schur.T = T.cast<Complex>();
  for (Index k = 0; k + 1 < T.rows(); ++k) {
    if (T(k + 1, k) == 0) continue;
    const double half_gap = (T(k, k) - T(k + 1, k + 1)) / 2;
    const Complex root = std::sqrt(Complex(half_gap * half_gap + T(k, k + 1) * T(k + 1, k)));
    turn_onto_axis(schur, k, half_gap + root, T(k + 1, k));
    schur.T(k, k) = T(k + 1, k + 1) + half_gap + root;
    schur.T(k + 1, k + 1) = T(k + 1, k + 1) + half_gap - root;
  }
  return schur;
}

void Schur::move_up(Index from, Index to) {
  for (Index k = from - 1; k >= to; --k) {
    const Complex upper = T(k, k);
    const Complex lower = T(k + 1, k + 1);
    if (upper == lower) continue;
    turn_onto_axis(*this, k, T(k, k + 1), lower - upper);
    T(k, k) = lower;
    T(k + 1, k + 1) = upper;
  }
}

VectorXcd eigenvalues(const MatrixXd& A) {
  const std::optional<Schur> schur = Schur::of(rescaled(A, balancing(A)));
  if (!schur) return VectorXcd::Constant(A.rows(), std::nan(""));
  VectorXcd values = schur->T.diagonal();
  std::sort(values.begin(), values.end(), [](Complex a, Complex b) {
    return std::pair(a.real(), a.imag()) < std::pair(b.real(), b.imag());
  });
  return values;
}

VectorXd symmetric_eigenvalues(const MatrixXd& A) {
  return Eigen::SelfAdjointEigenSolver<MatrixXd>(A, Eigen::EigenvaluesOnly).eigenvalues();
}

Complex worst_pole(const MatrixXd& A, Time time) {
  const VectorXcd poles = eigenvalues(A);
  return *std::max_element(poles.begin(), poles.end(), [=](Complex a, Complex b) {
    return instability(a, time) < instability(b, time);
  });
}

}  // namespace hil::design
