#pragma once

#include <random>

#include <Eigen/Dense>
#include <gtest/gtest.h>

namespace hil::test {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// Whether no element differs by more than `tolerance`.
inline testing::AssertionResult near(const MatrixXd& actual, const MatrixXd& expected,
                                     double tolerance) {
  if (actual.rows() == expected.rows() && actual.cols() == expected.cols() &&
      ((actual - expected).array().abs() <= tolerance).all()) {
    return testing::AssertionSuccess();
  }
  const Eigen::IOFormat digits(Eigen::FullPrecision);
  return testing::AssertionFailure()
         << "\n"
         << actual.format(digits) << "\nis not within " << tolerance << " of\n"
         << expected.format(digits);
}

/// The same, with a tolerance relative to the largest element expected.
inline testing::AssertionResult close(const MatrixXd& actual, const MatrixXd& expected,
                                      double tolerance) {
  return near(actual, expected, tolerance * expected.lpNorm<Eigen::Infinity>());
}

class RandomMatrices {
 public:
  explicit RandomMatrices(std::uint64_t seed) : engine_(seed) {}

  int between(int lowest, int highest) {
    return std::uniform_int_distribution(lowest, highest)(engine_);
  }

  MatrixXd normal(Eigen::Index rows, Eigen::Index columns) {
    MatrixXd matrix(rows, columns);
    for (double& value : matrix.reshaped()) value = std::normal_distribution()(engine_);
    return matrix;
  }

  MatrixXd semidefinite(Eigen::Index size, Eigen::Index rank) {
    const MatrixXd root = normal(size, rank);
    return root * root.transpose();
  }

  MatrixXd definite(Eigen::Index size) {
    return semidefinite(size, size) + 0.1 * MatrixXd::Identity(size, size);
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace hil::test
