#include "estimator/design/products.hpp"

namespace hil::design {

Eigen::MatrixXd product(const Eigen::MatrixXd& A, const Eigen::MatrixXd& B) {
  return A * B;
}

Eigen::MatrixXd covariance_through(const Eigen::MatrixXd& T, const Eigen::MatrixXd& P) {
  return product(T, P) * T.transpose();
}

}  // namespace hil::design
