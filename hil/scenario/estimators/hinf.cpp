#include "hil/scenario/estimators/hinf_bound.hpp"

namespace hil {

void read_hinf(const Node& node, const PlantSection& plant, EstimatorSection& estimator) {
  node.allow_only(belief_keys() + Words{"gamma", "form"});
  const Belief belief = read_belief(node, plant);
  require_noisy_sensors(belief, node);
  add_sampled_model(belief, estimator);
  if (const auto form = node.find("form"))
    estimator.add_text("form", form->one_of({"standard", "alternative"}));
  estimator.designer = add_discrete_bound({belief}, plant, node, estimator);
}

}  // namespace hil
