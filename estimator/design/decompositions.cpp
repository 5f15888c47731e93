#include "estimator/design/decompositions.hpp"

#include <Eigen/LU>
#include <Eigen/QR>
#include <Eigen/SVD>

namespace hil::design {

MatrixXd solve(const MatrixXd& A, const MatrixXd& B) {
  if (B.size() == 0) return B;
  // Pivoting goes by size, so rows in different units are first made alike.
  const VectorXd scale = A.rowwise().lpNorm<Eigen::Infinity>().cwiseInverse();
  return MatrixXd(scale.asDiagonal() * A).partialPivLu().solve(MatrixXd(scale.asDiagonal() * B));
}

WideMatrix solve_wide(const WideMatrix& A, const WideMatrix& B) {
  return B.size() == 0 ? B : WideMatrix(A.partialPivLu().solve(B));
}

Svd::Svd(const MatrixXd& M) : U(identity(M.rows())), V(identity(M.cols())) {
  if (M.size() == 0 || !M.allFinite()) {
    values.setConstant(std::min(M.rows(), M.cols()), std::nan(""));
    return;
  }
  const Eigen::JacobiSVD<MatrixXd, Eigen::HouseholderQRPreconditioner> svd(
      M, Eigen::ComputeFullU | Eigen::ComputeFullV);
  U = svd.matrixU();
  values = svd.singularValues();
  V = svd.matrixV();
}

MatrixXd pseudo_inverse(const MatrixXd& M) {
  const Svd svd(M);
  const Index rank = svd.rank(1e-12 * svd.values.lpNorm<Eigen::Infinity>());
  const MatrixXd scaled = svd.V.leftCols(rank) * svd.values.head(rank).cwiseInverse().asDiagonal();
  return scaled * MatrixXd(svd.U.leftCols(rank).transpose());
}

MatrixXd orthogonal_complement(const MatrixXd& M) {
  if (M.size() == 0) return identity(M.rows());
  const MatrixXd Q = M.householderQr().householderQ();
  return Q.rightCols(M.rows() - M.cols());
}

// Parlett and Reinsch's method. The diagonal counts towards each norm, as James, Langou and Lowery
// advise: without it a nearly triangular matrix is scaled without bound.
VectorXd balancing(const MatrixXd& A) {
  constexpr int kMostSweeps = 100;
  MatrixXd B = A.cwiseAbs();
  VectorXd d = VectorXd::Ones(A.rows());
  bool has_changed = A.allFinite();
  for (int sweep = 0; has_changed && sweep < kMostSweeps; ++sweep) {
    has_changed = false;
    for (Index i = 0; i < B.rows(); ++i) {
      const double column = B.col(i).sum();
      const double row = B.row(i).sum();
      const double factor = std::exp2(std::round((std::log2(row) - std::log2(column)) / 2));
      if (!(column * factor + row / factor < 0.95 * (column + row))) continue;
      B.col(i) *= factor;
      B.row(i) /= factor;
      d(i) *= factor;
      has_changed = true;
    }
  }
  return d;
}

}  // namespace hil::design
