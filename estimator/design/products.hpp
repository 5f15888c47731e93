#pragma once

#include <Eigen/Core>

// Eigen instantiates a product anew for each form of expression, at about a second of compile time
// each. Code outside the solvers uses these instead.
namespace hil::design {

Eigen::MatrixXd product(const Eigen::MatrixXd& A, const Eigen::MatrixXd& B);

/// T·P·Tᵀ, the covariance of T·x where x has the covariance P.
Eigen::MatrixXd covariance_through(const Eigen::MatrixXd& T, const Eigen::MatrixXd& P);

}  // namespace hil::design
