#pragma once

#include <Eigen/Core>

#include "plant_sim/random_stream.hpp"

namespace hil::sim {

/// White Gaussian vectors of a given positive semidefinite covariance.
class GaussianNoise {
 public:
  GaussianNoise(const Eigen::MatrixXd& covariance, const RandomStream& stream);

  /// The result lasts until the next draw.
  const Eigen::VectorXd& draw();

 private:
  RandomStream stream_;
  Eigen::MatrixXd root_;
  Eigen::VectorXd unit_;
  Eigen::VectorXd value_;
  bool is_zero_;
};

}  // namespace hil::sim
