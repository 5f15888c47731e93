#pragma once

#include "hil/scenario/estimators/design_sheet.hpp"
#include "hil/scenario/plants/catalogue.hpp"
#include "hil/scenario/scenario.hpp"

namespace hil {

/// An estimator as the bench needs it: what it answers, and the parameters that set it up.
struct EstimatorSection {
  EstimatePlan plan;
  Parameters parameters;
  Designer designer;

  void add(std::string name, const Eigen::MatrixXd& matrix);
  void add(std::string name, double number);
  void add_text(std::string name, std::string text);
};

EstimatorSection read_estimator(const Node& node, const PlantSection& plant);

/// The rows of a matrix over `states` as z1, z2, ..., but for those that need a state with no
/// truth.
std::vector<Combination> combinations_of(const Eigen::MatrixXd& rows,
                                         const std::vector<std::string>& states,
                                         const PlantSection& plant, const Node& node);

/// The rate of answers or messages, which come with some of the samples.
double read_rate_of_samples(const Node& rate, const PlantSection& plant);

// Released name.
inline const Words kEstimatorKeys{"type", "L", "parameters", "tolerance"};

}  // namespace hil
