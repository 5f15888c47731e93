#include "estimator/design/analysis.hpp"

#include <algorithm>

#include "estimator/design/covariance.hpp"
#include "estimator/design/discretize.hpp"
#include "estimator/design/products.hpp"
#include "estimator/design/sylvester.hpp"

namespace hil::design {
namespace {

/// e' or e[k+1] = A·e + B·d, with the output C·e + D·d.
struct StateSpace {
  MatrixXd A;
  MatrixXd B;
  MatrixXd C;
  MatrixXd D;

  double gain_at(Complex s) const {
    MatrixXcd resolvent = -A.cast<Complex>();
    resolvent.diagonal().array() += s;
    const MatrixXcd H =
        C.cast<Complex>() * solve_complex(resolvent, B.cast<Complex>()) + D.cast<Complex>();
    MatrixXd real_form(2 * H.rows(), 2 * H.cols());
    real_form << H.real(), -H.imag(), H.imag(), H.real();
    return std::sqrt(symmetric_eigenvalues(real_form * real_form.transpose()).maxCoeff());
  }
};

/// From unit noises to the error of the estimate.
StateSpace error_system(const Problem& problem, const Observer& observer) {
  const MatrixXd sensor_noise = square_root(problem.R);
  StateSpace system{observer.F, MatrixXd(observer.F.rows(), problem.states() + problem.readings()),
                    observer.M,
                    MatrixXd::Zero(observer.M.rows(), problem.states() + problem.readings())};
  system.B.leftCols(problem.states()) = -observer.T * square_root(problem.Q);
  system.B.rightCols(problem.readings()) = observer.K * sensor_noise;
  system.D.rightCols(problem.readings()) = observer.N * sensor_noise;
  return system;
}

/// The continuous system that has at s the gain which a discrete one has at z = (1 + s)/(1 − s).
StateSpace bilinear_image(const StateSpace& system) {
  const MatrixXd I = identity(system.A.rows());
  const MatrixXd inverse = solve(system.A + I, I);
  return {inverse * (system.A - I), std::sqrt(2) * inverse * system.B,
          std::sqrt(2) * system.C * inverse, system.D - system.C * inverse * system.B};
}

/// The gain crosses `level` only at the imaginary parts of this Hamiltonian's eigenvalues. Rounding
/// blurs which of them lie on the axis, so all are given.
std::vector<double> possible_crossings(const StateSpace& system, double level) {
  const MatrixXd B = system.B / level;
  const MatrixXd D = system.D / level;
  const MatrixXd slack = identity(D.cols()) - D.transpose() * D;
  const MatrixXd DtC = D.transpose() * system.C;
  const MatrixXd A = system.A + B * solve(slack, DtC);
  MatrixXd H(2 * A.rows(), 2 * A.rows());
  H << A, B * solve(slack, B.transpose()),
      -system.C.transpose() * system.C - DtC.transpose() * solve(slack, DtC), -A.transpose();
  std::vector<double> frequencies{0};
  for (const Complex value : eigenvalues(H)) {
    if (value.imag() > 0) frequencies.push_back(value.imag());
  }
  std::ranges::sort(frequencies);
  return frequencies;
}

/// The level-set method of Boyd, Balakrishnan, Bruinsma and Steinbuch, which converges
/// quadratically.
/// Bruinsma and Steinbuch, "A Fast Algorithm to Compute the H∞-Norm", 1990.
double continuous_peak(const StateSpace& system) {
  constexpr int kMostLevels = 30;
  constexpr double kAbove = 1 + 1e-9;
  double peak = Svd(system.D).values.lpNorm<Eigen::Infinity>();
  if (system.A.size() == 0) return peak;
  const auto try_at = [&](double frequency) {
    peak = std::max(peak, system.gain_at({0, frequency}));
  };
  try_at(0);
  for (const Complex pole : eigenvalues(system.A)) {
    if (pole.imag() >= 0) try_at(std::abs(pole));
  }
  double level = 0;
  for (int i = 0; i < kMostLevels && peak > level; ++i) {
    level = kAbove * peak;
    const std::vector<double> crossings = possible_crossings(system, level);
    for (std::size_t k = 1; k < crossings.size(); ++k) {
      try_at(k == 1 ? crossings[k] / 2 : std::sqrt(crossings[k - 1] * crossings[k]));
    }
  }
  return peak;
}

VectorXd characteristic_polynomial(const MatrixXd& A) {
  VectorXcd coefficients = VectorXcd::Unit(A.rows() + 1, 0);
  for (const Complex root : eigenvalues(A)) {
    coefficients.tail(A.rows()) -= root * coefficients.head(A.rows()).eval();
  }
  return coefficients.real();
}

}  // namespace

Result<MatrixXd> tracking_covariance(const Problem& problem, const Observer& observer) {
  if (const auto failure = find_instability(observer.F, problem.time)) return *failure;
  const MatrixXd B = error_system(problem, observer).B;
  return solve_lyapunov(observer.F, B * B.transpose(), problem.time);
}

Result<MatrixXd> error_covariance(const Problem& problem, const Observer& observer) {
  const Result<MatrixXd> tracking = tracking_covariance(problem, observer);
  if (!tracking) return tracking.failure();
  const MatrixXd passed = covariance_through(observer.N, problem.R);
  if (problem.time == Time::kContinuous && !passed.isZero(0)) {
    return Failure{Cause::kNoSolution,
                   "white noise passes straight through, with no finite variance"};
  }
  return symmetric_part(covariance_through(observer.M, *tracking) + passed);
}

MatrixXd advance_error_covariance(const Problem& problem, const MatrixXd& gain,
                                  const MatrixXd& covariance, double dt) {
  const DiscreteSystem step =
      discretize(problem.A - gain * problem.C, MatrixXd(problem.states(), 0),
                 problem.Q + covariance_through(gain, problem.R), dt);
  return symmetric_part(covariance_through(step.A, covariance) + step.Q);
}

double error_gain(const Problem& problem, const Observer& observer, double frequency) {
  const Complex s(0, frequency);
  return error_system(problem, observer)
      .gain_at(problem.time == Time::kContinuous ? s : std::exp(s));
}

Result<double> peak_error_gain(const Problem& problem, const Observer& observer) {
  if (const auto failure = find_instability(observer.F, problem.time)) return *failure;
  const StateSpace system = error_system(problem, observer);
  return continuous_peak(problem.time == Time::kContinuous ? system : bilinear_image(system));
}

TransferFunction transfer_function(const Observer& observer) {
  // det(s·I − F + α·k·m) = det(s·I − F)·(1 + α·m·(s·I − F)⁻¹·k). α keeps the difference large.
  const MatrixXd km = observer.K.col(0) * observer.M.row(0);
  const double alpha = km.isZero(0) || observer.F.isZero(0) ? 1 : observer.F.norm() / km.norm();
  const VectorXd denominator = characteristic_polynomial(observer.F);
  const VectorXd numerator =
      (characteristic_polynomial(observer.F - alpha * km) - denominator) / alpha +
      observer.N(0, 0) * denominator;
  const bool is_strictly_proper = observer.N(0, 0) == 0 && numerator.size() > 1;
  return {numerator.tail(numerator.size() - (is_strictly_proper ? 1 : 0)), denominator};
}

}  // namespace hil::design
