#include "estimator/design/sylvester.hpp"

#include <limits>

namespace hil::design {
namespace {

/// The map X ↦ A·X + X·B, or in discrete time X ↦ A·X·B − X, with both matrices in Schur form.
class SylvesterMap {
 public:
  SylvesterMap(Schur A, Schur B, Time time) : A_(std::move(A)), B_(std::move(B)), time_(time) {}

  /// An eigenvalue of A that, with one of B, makes the map singular.
  std::optional<Complex> clash() const {
    constexpr double kRounding = 16 * std::numeric_limits<double>::epsilon();
    const double size = A_.T.lpNorm<Eigen::Infinity>() + B_.T.lpNorm<Eigen::Infinity>();
    const double floor = kRounding * (time_ == Time::kContinuous ? size : 1);
    for (const Complex a : A_.T.diagonal()) {
      for (const Complex b : B_.T.diagonal()) {
        if (std::abs(time_ == Time::kContinuous ? a + b : a * b - 1.0) <= floor) return a;
      }
    }
    return std::nullopt;
  }

  /// With triangular matrices, each column of the solution needs only those before it.
  MatrixXd invert(const MatrixXd& C) const {
    MatrixXcd Y = A_.U.adjoint() * C.cast<Complex>() * B_.U;
    for (Index j = 0; j < Y.cols(); ++j) {
      VectorXcd known = Y.leftCols(j) * B_.T.col(j).head(j);
      MatrixXcd M = A_.T;
      if (time_ == Time::kContinuous) {
        M.diagonal().array() += B_.T(j, j);
      } else {
        known = A_.T * known;
        M *= B_.T(j, j);
        M.diagonal().array() -= 1;
      }
      Y.col(j) = M.triangularView<Eigen::Upper>().solve(VectorXcd(Y.col(j) - known));
    }
    return (A_.U * Y * B_.U.adjoint()).real();
  }

 private:
  Schur A_;
  Schur B_;
  Time time_;
};

/// Of a real matrix's transpose. Reversing the basis makes Tᴴ upper triangular again.
Schur transposed(const Schur& schur) {
  return {schur.U.rowwise().reverse(), schur.T.adjoint().reverse()};
}

MatrixXd sylvester_residual(const WideMatrix& A, const WideMatrix& B, const MatrixXd& C,
                            const MatrixXd& solution, Time time) {
  const WideMatrix X = solution.cast<long double>();
  const WideMatrix image =
      time == Time::kContinuous ? WideMatrix(A * X + X * B) : WideMatrix(A * X * B - X);
  return (C.cast<long double>() - image).cast<double>();
}

Result<MatrixXd> solve_linear_equation(const MatrixXd& A, const MatrixXd& B, const MatrixXd& C,
                                       Time time) {
  if (A.rows() != A.cols() || B.rows() != B.cols() || C.rows() != A.rows() ||
      C.cols() != B.rows() || !A.allFinite() || !B.allFinite() || !C.allFinite()) {
    return Failure{Cause::kBadArgument, "the matrices must be finite, and of sizes that fit"};
  }
  if (C.size() == 0) return C;
  const VectorXd left = balancing(A);
  const bool is_lyapunov = A.rows() == B.rows() && A == B.transpose();
  const VectorXd right = is_lyapunov ? left.cwiseInverse() : balancing(B);
  const MatrixXd a = rescaled(A, left);
  const MatrixXd b = rescaled(B, right);
  const MatrixXd c = left.cwiseInverse().asDiagonal() * C * right.asDiagonal();

  const std::optional<Schur> schur_a = Schur::of(a);
  // One form for both sides of a Lyapunov equation gives each eigenvalue one rounding, and not two.
  const std::optional<Schur> schur_b = schur_a && is_lyapunov ? transposed(*schur_a) : Schur::of(b);
  if (!schur_a || !schur_b) return Failure{Cause::kNotConverged, "the eigenvalues were not found"};
  const SylvesterMap map(*schur_a, *schur_b, time);
  if (const std::optional<Complex> mode = map.clash()) {
    return Failure{Cause::kNotUnique,
                   "the eigenvalue " + to_text(*mode) + " leaves no unique solution"};
  }
  MatrixXd X = map.invert(c);
  constexpr int kMostRefinements = 4;
  for (int i = 0; i < kMostRefinements; ++i) {
    const MatrixXd step =
        map.invert(sylvester_residual(a.cast<long double>(), b.cast<long double>(), c, X, time));
    X += step;
    if (step.norm() <= 1e-10 * X.norm()) break;
  }
  return MatrixXd(left.asDiagonal() * X * right.cwiseInverse().asDiagonal());
}

}  // namespace

Result<MatrixXd> solve_sylvester(const MatrixXd& A, const MatrixXd& B, const MatrixXd& C) {
  return solve_linear_equation(A, B, C, Time::kContinuous);
}

Result<MatrixXd> solve_lyapunov(const MatrixXd& A, const MatrixXd& Q, Time time) {
  const Result<MatrixXd> X = solve_linear_equation(A, A.transpose(), -Q, time);
  return X ? Result<MatrixXd>(symmetric_part(*X)) : X;
}

}  // namespace hil::design
