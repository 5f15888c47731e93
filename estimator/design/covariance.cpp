#include "estimator/design/covariance.hpp"

#include <cmath>

namespace hil::design {
namespace {

/// Lets through a covariance that was copied with seven digits.
constexpr double kTypedRounding = 1e-6;
constexpr double kComputedRounding = 1e-14;

struct Factor {
  Eigen::MatrixXd S;
  Eigen::Index rank = 0;
  double leftover = 0;  ///< The largest element of P − S·Sᵀ, relative to P's diagonal.
};

/// Cholesky's method, taking at each step the row with the largest share of its variance left.
Factor pivoted_cholesky(const Eigen::MatrixXd& P) {
  const Eigen::Index n = P.rows();
  const Eigen::VectorXd scale = P.diagonal().cwiseMax(0).cwiseSqrt();
  const Eigen::VectorXd inverse_scale = (scale.array() > 0).select(scale.cwiseInverse(), 0);
  Eigen::MatrixXd rest = inverse_scale.asDiagonal() * P * inverse_scale.asDiagonal();

  Factor factor{Eigen::MatrixXd::Zero(n, n)};
  for (; factor.rank < n; ++factor.rank) {
    // Ties go to the first row, so that rounding cannot change which factor comes out.
    const double largest = rest.diagonal().maxCoeff();
    if (!(largest > kComputedRounding)) break;
    Eigen::Index pivot = 0;
    while (rest(pivot, pivot) < largest / 2) ++pivot;
    const Eigen::VectorXd column = rest.col(pivot) / std::sqrt(rest(pivot, pivot));
    rest -= column * column.transpose();
    factor.S.col(pivot) = scale.cwiseProduct(column);
  }
  factor.leftover = n == 0 ? 0 : rest.cwiseAbs().maxCoeff();
  return factor;
}

}  // namespace

Definiteness definiteness(const Eigen::MatrixXd& P) {
  if (!P.allFinite() || (P.diagonal().array() < 0).any()) return Definiteness::kIndefinite;
  const Eigen::VectorXd scale = P.diagonal().cwiseSqrt();
  const Eigen::ArrayXXd bound = scale * scale.transpose();
  const Eigen::ArrayXXd magnitude = P.array().abs();
  if (((P - P.transpose()).array().abs() > kTypedRounding * bound.max(magnitude)).any()) {
    return Definiteness::kAsymmetric;
  }
  const Factor factor = pivoted_cholesky(P);
  if ((magnitude > (1 + kTypedRounding) * bound).any() || factor.leftover > kTypedRounding) {
    return Definiteness::kIndefinite;
  }
  return factor.rank == P.rows() ? Definiteness::kDefinite : Definiteness::kSemidefinite;
}

Eigen::MatrixXd square_root(const Eigen::MatrixXd& P) {
  return pivoted_cholesky(P).S;
}

}  // namespace hil::design
