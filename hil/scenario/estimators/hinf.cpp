#include "hil/scenario/estimators/hinf_bound.hpp"
#include "hil/scenario/estimators/types.hpp"

namespace hil {

namespace {

void read_hinf(const Node& node, const PlantSection& plant, EstimatorSection& estimator) {
  const EstimatorModel model = read_estimator_model(node, plant);
  require_noisy_sensors(model, node);
  add_sampled_model(model, estimator);
  if (const auto form = node.find("form")) estimator.add_text("form", form->text());
  estimator.designer = add_discrete_bound({model}, plant, node, estimator);
}

}  // namespace

EstimatorType hinf_type() {
  return {"hinf",
          linear_filter_keys() +
              Keys{gamma_key(), {"form", shape::one_of({"standard", "alternative"})}},
          read_hinf};
}

}  // namespace hil
