#pragma once

#include "estimator/design/problem.hpp"
#include "tests/support/matrices.hpp"

// The papers' problems, as in scenarios/.
namespace hil::test {

inline design::Problem oscillator() {
  return {design::Time::kContinuous,
          MatrixXd{{0, 1}, {-0.64, -0.32}},
          MatrixXd{{0, 0}, {0, 1}},
          MatrixXd{{0, 1}},
          MatrixXd{{1}},
          design::identity(2)};
}

/// That of hinf-optimal.json.
inline design::Problem three_poles() {
  const VectorXd g{{25, 25, -25}};
  return {design::Time::kContinuous,
          VectorXd{{-1, -2, -3}}.asDiagonal(),
          g * g.transpose(),
          MatrixXd{{-1, 2, 1}},
          MatrixXd{{1}},
          MatrixXd{{1, 1, -1}}};
}

/// That of observer.json, with these densities.
inline design::Problem lagged_walk(double q, double r) {
  return {design::Time::kContinuous,
          MatrixXd{{0, 0}, {1, -1}},
          MatrixXd{{q, 0}, {0, 0}},
          MatrixXd{{0, 1}},
          MatrixXd{{r}},
          design::identity(2)};
}

/// It may be unstable.
inline design::Problem random_problem(RandomMatrices& random, design::Time time, int states,
                                      int noises, int readings, int wanted) {
  return {time,
          random.normal(states, states) / std::sqrt(states),
          random.semidefinite(states, noises),
          random.normal(readings, states),
          random.definite(readings),
          random.normal(wanted, states)};
}

}  // namespace hil::test
