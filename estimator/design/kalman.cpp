#include "estimator/design/kalman.hpp"

#include "estimator/design/riccati.hpp"

namespace hil::design {

Result<SteadyGain> steady_kalman(const Problem& problem) {
  const Result<MatrixXd> P =
      solve_riccati({problem.time, problem.A, problem.C, problem.Q, problem.R});
  if (!P) return P.failure();
  return SteadyGain{kalman_gain(problem, *P), *P};
}

MatrixXd kalman_gain(const Problem& problem, const MatrixXd& P) {
  const MatrixXd PCt = P * problem.C.transpose();
  return divide(PCt, problem.time == Time::kContinuous ? problem.R : problem.R + problem.C * PCt);
}

}  // namespace hil::design
