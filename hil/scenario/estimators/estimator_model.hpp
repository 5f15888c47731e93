#pragma once

#include "estimator/design/problem.hpp"
#include "hil/scenario/estimators/catalogue.hpp"

namespace hil {

struct AssumedSensor {
  std::string name;
  Eigen::MatrixXd C;
  Eigen::MatrixXd R;  ///< In each reading.
  double rate_hz = 0;
};

/// The linear model that an estimator assumes: the plant's and the sensors', but for what the
/// estimator's own keys replace. Of a plant that is not linear it must give all.
struct EstimatorModel {
  std::vector<std::string> states;
  double rate_hz = 0;
  LinearSystem system;
  SampledSystem sampled;
  std::vector<AssumedSensor> sensors;
  Eigen::VectorXd x0;
  Eigen::MatrixXd P0;
  std::optional<Eigen::MatrixXd> L;
  bool may_step_unevenly = false;

  design::Time time() const {
    return system.is_continuous ? design::Time::kContinuous : design::Time::kDiscrete;
  }

  /// As written, or as sampled. L is the identity where none is given.
  design::Problem problem(design::Time time) const;

  /// For each reading, the share of the samples that have it.
  std::vector<double> shares() const;
  bool reads_at_every_sample() const;

  /// The same, with one of its sensors alone.
  EstimatorModel with_only(const AssumedSensor& sensor) const;
};

EstimatorModel read_estimator_model(const Node& node, const PlantSection& plant);

/// Blames `node` unless each sensor's noise is positive definite, as an optimal filter needs.
void require_noisy_sensors(const EstimatorModel& assumed, const Node& node);

/// Blames `node` unless the model is continuous, and names the type that suits a discrete one.
void require_continuous(const EstimatorModel& assumed, const Node& node,
                        std::string_view discrete_type);

/// Sets the outputs, and the parameters that filters::SampledModel and ContinuousModel read.
void add_sampled_model(const EstimatorModel& assumed, EstimatorSection& estimator);

// Released names.
Words estimator_model_keys();
using Belief = EstimatorModel;
using BelievedSensor = AssumedSensor;
inline constexpr auto& belief_keys = estimator_model_keys;
inline constexpr auto& read_belief = read_estimator_model;

}  // namespace hil
