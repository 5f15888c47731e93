#include "estimator/design/observability.hpp"

#include <algorithm>

namespace hil::design {
namespace {

constexpr double kUnseen = 1e-12;

MatrixXd with_unit_rows(MatrixXd C) {
  for (auto row : C.rowwise()) row.stableNormalize();
  return C;
}

/// The staircase method: what C sees, what that shows through A, and so on. It changes the basis
/// so that the states which are seen come first, and gives their number.
Index put_seen_states_first(MatrixXd& A, MatrixXd& C) {
  const Index n = A.rows();
  Index seen = 0;
  double floor = kUnseen;
  for (MatrixXd view = C; seen < n;) {
    const Svd svd(view);
    const Index found = svd.rank(floor);
    if (found == 0) break;
    A.rightCols(n - seen) *= svd.V;
    A.bottomRows(n - seen).applyOnTheLeft(svd.V.transpose());
    C.rightCols(n - seen) *= svd.V;
    view = A.block(seen, seen + found, found, n - seen - found);
    seen += found;
    floor = kUnseen / 10 * A.norm();
  }
  return seen;
}

/// Rounding grows down a long staircase until a hidden mode seems seen. Its eigenvector still
/// tells.
void add_modes_with_unseen_eigenvectors(const MatrixXd& A, const MatrixXd& C,
                                        std::vector<Complex>& modes) {
  std::optional<Schur> schur = Schur::of(A);
  Index hidden = 0;
  for (Index i = 0; schur && i < A.rows(); ++i) {
    schur->move_up(i, hidden);
    if ((C.cast<Complex>() * schur->U.col(hidden)).norm() > kUnseen) continue;
    modes.push_back(schur->T(hidden, hidden));
    ++hidden;
  }
}

/// The eigenvectors of a chain of integrators are too sensitive to tell, but its eigenvalue is
/// known.
bool has_unseen_integrator(const MatrixXd& A, const MatrixXd& C, double eigenvalue) {
  const VectorXd d = balancing(A);
  MatrixXd stacked(A.rows() + C.rows(), A.cols());
  stacked << (rescaled(A, d) - eigenvalue * identity(A.rows())).normalized(),
      with_unit_rows(C * d.asDiagonal());
  return Svd(stacked).rank(kUnseen / 1000) < A.rows();
}

}  // namespace

std::vector<Complex> unobservable_modes(const MatrixXd& A, const MatrixXd& C) {
  if (A.size() == 0) return {};
  const VectorXd d = balancing(A);
  MatrixXd a = rescaled(A, d);
  MatrixXd c = with_unit_rows(C * d.asDiagonal());
  const Index seen = put_seen_states_first(a, c);
  const VectorXcd hidden = eigenvalues(a.bottomRightCorner(A.rows() - seen, A.rows() - seen));
  std::vector<Complex> modes(hidden.begin(), hidden.end());
  add_modes_with_unseen_eigenvectors(a.topLeftCorner(seen, seen), c.leftCols(seen), modes);
  return modes;
}

std::optional<Complex> undetectable_mode(const MatrixXd& A, const MatrixXd& C, Time time) {
  const std::vector<Complex> modes = unobservable_modes(A, C);
  const auto worst =
      std::ranges::max_element(modes, {}, [=](Complex mode) { return instability(mode, time); });
  if (worst != modes.end() && instability(*worst, time) >= -boundary_width(A)) {
    return std::abs(*worst) > boundary_width(A) ? *worst : 0;
  }
  const double integrator = time == Time::kContinuous ? 0 : 1;
  return has_unseen_integrator(A, C, integrator) ? std::optional<Complex>(integrator)
                                                 : std::nullopt;
}

double boundary_width(const MatrixXd& A) {
  return 1e-13 * rescaled(A, balancing(A)).norm();
}

}  // namespace hil::design
