#pragma once

#include "hil/scenario/plants/catalogue.hpp"

// The keys in which an estimator says something about each of the plant's sensors.
namespace hil {

/// What {"SENSOR": VALUE, ...}, or one value for every sensor, gives to each sensor in order.
std::vector<std::optional<Node>> values_by_sensor(const std::optional<Node>& node,
                                                  const PlantSection& plant);

/// Each sensor's noise in a reading: the estimator's "R" or "R_psd", or else the sensor's own.
std::vector<Eigen::MatrixXd> read_assumed_noise(const Node& estimator, const PlantSection& plant);

/// Blames the estimator unless R is positive definite, as an optimal filter needs.
void require_noisy_sensor(const Eigen::MatrixXd& R, const std::string& name, const Node& estimator);

/// The NIS that a sensor's valid readings stay under, with the probability that the node gives.
double read_gate(const Node& node, Eigen::Index axes);

/// For a filter with a model of each axis, which cannot take what a sensor says of its accuracy.
void require_only_measurements(const Node& estimator, const PlantSection& plant);

}  // namespace hil
