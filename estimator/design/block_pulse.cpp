#include "estimator/design/block_pulse.hpp"

#include <cmath>

namespace hil::design {

// Gauss and Legendre's rule of three points.
Eigen::RowVectorXd BlockPulses::expand(const std::function<double(double)>& f) const {
  const double offset = std::sqrt(0.6) * width() / 2;
  Eigen::RowVectorXd means(count);
  for (Index k = 0; k < count; ++k) {
    means(k) = (5 * f(middle(k) - offset) + 8 * f(middle(k)) + 5 * f(middle(k) + offset)) / 18;
  }
  return means;
}

MatrixXd BlockPulses::forward_integration() const {
  MatrixXd matrix = MatrixXd::Constant(count, count, width()).triangularView<Eigen::Upper>();
  matrix.diagonal() /= 2;
  return matrix;
}

Result<std::vector<MatrixXd>> block_pulse_gains(const Problem& problem, const MatrixXd& P0,
                                                const BlockPulses& pulses) {
  const Index n = problem.states();
  const MatrixXd weighted = divide(problem.C.transpose(), problem.R);
  // P = V·U⁻¹, where [U; V]' = M·[U; V]
  MatrixXd M(2 * n, 2 * n);
  M << -problem.A.transpose(), weighted * problem.C, problem.Q, problem.A;
  const MatrixXd first = identity(2 * n) + pulses.width() / 2 * M;
  const MatrixXd further = divide(first, identity(2 * n) - pulses.width() / 2 * M);

  // The product of the steps soon loses its rank, so each starts afresh from [I; P].
  std::vector<MatrixXd> gains;
  MatrixXd P = P0;
  for (Index k = 0; k < pulses.count; ++k) {
    const MatrixXd& step = k == 0 ? first : further;
    const MatrixXd UV = step.leftCols(n) + step.rightCols(n) * P;
    P = divide(UV.bottomRows(n), UV.topRows(n));
    if (!P.allFinite()) {
      return Failure{Cause::kNoSolution, "the covariance is not finite at " +
                                             to_text(pulses.middle(k)) +
                                             " s: take narrower pulses, or a shorter horizon"};
    }
    gains.emplace_back(P * weighted);
  }
  return gains;
}

}  // namespace hil::design
