#pragma once

#include <Eigen/Core>

#include "estimator/design/discretize.hpp"
#include "hil/json/node.hpp"

namespace hil {

/// A linear model as a scenario writes it: x' or x[k+1] = A·x + B·u + G·w.
struct LinearSystem {
  bool is_continuous = false;
  Eigen::MatrixXd A;
  Eigen::MatrixXd B;
  Eigen::MatrixXd G;

  /// Of w. A continuous model whose w is not a density holds it over each period.
  Eigen::MatrixXd Q;
  bool Q_is_density = false;
};

/// A model of these sizes in which nothing moves.
LinearSystem blank_system(bool is_continuous, std::size_t states, std::size_t inputs);

/// Replaces those parts of the model that the node gives.
void read_linear_system(const Node& node, LinearSystem& system);

/// x[k+1] = A·x[k] + B·u[k] + G·w[k], where w has the covariance Q.
struct SampledSystem {
  Eigen::MatrixXd A;
  Eigen::MatrixXd B;
  Eigen::MatrixXd G;
  Eigen::MatrixXd Q;
};

/// Blames `node` for a model that grows past the range of a double within one period.
SampledSystem sample(const LinearSystem& system, double rate_hz, const Node& node);

// Released name.
inline const Words kLinearSystemKeys{"A", "B", "G", "Q", "Q_psd"};

}  // namespace hil
