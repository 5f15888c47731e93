#pragma once

#include "hil/scenario/plants/catalogue.hpp"
#include "hil/scenario/scenario.hpp"

namespace hil {

/// An estimator as the bench needs it: what it answers, and the parameters that set it up.
struct EstimatorSection {
  EstimatePlan plan;
  Parameters parameters;

  void add(std::string name, const Eigen::MatrixXd& matrix);
  void add(std::string name, double number);
  void add_text(std::string name, std::string text);
};

EstimatorSection read_estimator(const Node& node, const PlantSection& plant);

/// The keys that an estimator of any type may have.
inline const Words kEstimatorKeys{"type", "L", "parameters"};

}  // namespace hil
