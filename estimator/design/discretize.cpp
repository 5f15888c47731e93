#include "estimator/design/discretize.hpp"

#include <algorithm>
#include <cmath>

namespace hil::design {

// Van Loan's method forms exp(−A·dt), which swamps the result when A is stiff. Here the series are
// summed over a step so short that they converge at once, and that step is doubled up to dt.
DiscreteSystem discretize(const Eigen::MatrixXd& A, const Eigen::MatrixXd& B,
                          const Eigen::MatrixXd& Q_psd, double dt) {
  using Eigen::MatrixXd;
  // With ‖A‖·h ≤ ½ the last term is under 1/20!. Each further term also fills in one more diagonal
  // for a chain of integrators, whose corners are tiny but matter.
  const int terms = std::max(20, 2 * static_cast<int>(A.rows()));
  int exponent = 0;
  std::frexp(std::min(A.stableNorm() * dt, 1e300), &exponent);
  const int doublings = std::max(exponent + 1, 0);
  const double h = std::ldexp(dt, -doublings);
  const MatrixXd Ah = A * h;

  // E = exp(A·h) − I keeps the digits of a slow mode, which I + E would round away.
  MatrixXd E = Ah;
  MatrixXd Gamma = B * h;
  MatrixXd Q = Q_psd * h;
  MatrixXd E_term = E;
  MatrixXd Gamma_term = Gamma;
  MatrixXd Q_term = Q;
  for (int k = 2; k <= terms; ++k) {
    E += E_term = Ah * E_term / k;
    Gamma += Gamma_term = Ah * Gamma_term / k;
    const MatrixXd AQ = Ah * Q_term / k;
    Q += Q_term = AQ + AQ.transpose();
  }

  const MatrixXd I = MatrixXd::Identity(A.rows(), A.cols());
  for (int i = 0; i < doublings; ++i) {
    const MatrixXd Phi = I + E;
    // Q(2h) = Q + Φ·Q·Φᵀ      Γ(2h) = Γ + Φ·Γ      Φ(2h) = Φ²
    Q += (Phi * Q * Phi.transpose()).eval();
    Gamma += (Phi * Gamma).eval();
    E = 2 * E + E * E;
  }
  return {I + E, Gamma, (Q + Q.transpose()) / 2};
}

}  // namespace hil::design
