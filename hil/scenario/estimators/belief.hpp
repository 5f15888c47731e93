#pragma once

#include "hil/scenario/estimators/catalogue.hpp"

namespace hil {

struct BelievedSensor {
  Eigen::MatrixXd C;
  Eigen::MatrixXd R;  ///< In each reading.
  double rate_hz = 0;
};

/// The linear model that an estimator believes: the plant's and the sensors', but for what the
/// estimator's own keys replace. Of a plant that is not linear it must give all.
struct Belief {
  std::vector<std::string> states;
  LinearSystem system;
  std::vector<BelievedSensor> sensors;
  Eigen::VectorXd x0;
  Eigen::MatrixXd P0;

  /// The rows of all the sensors.
  Eigen::MatrixXd C() const;

  /// Their blocks, on the diagonal.
  Eigen::MatrixXd R() const;
};

/// The keys of every estimator that has a linear model.
Words belief_keys();

Belief read_belief(const Node& node, const PlantSection& plant);

/// Blames `node` unless each sensor's noise is positive definite, as an optimal filter needs.
void require_noisy_sensors(const Belief& belief, const PlantSection& plant, const Node& node);

/// Sets the outputs, and the parameters that filters::SampledModel reads.
void add_sampled_model(const Belief& belief, double rate_hz, const Node& node,
                       EstimatorSection& estimator);

}  // namespace hil
