#include "hil/scenario/estimators/catalogue.hpp"
#include "hil/scenario/names.hpp"

namespace hil {

void read_external(const Node& node, const PlantSection& plant, EstimatorSection& estimator) {
  node.allow_only(kEstimatorKeys + Words{"outputs"});
  estimator.designer = [] { return DesignSheet(); };
  std::vector<std::string>& outputs = estimator.plan.outputs;
  const std::optional<Node> list = node.find("outputs");
  if (!list) {
    if (plant.states.empty()) node.fail_at("outputs", "it is needed, as the plant has no truth");
    outputs = plant.states;
    return;
  }
  for (const std::string& name : read_names(*list)) {
    if (name == "orientation" && !index_of(plant.states, name)) {
      for (const std::string_view part : kQuaternionNames)
        add_name(std::string(part), *list, outputs);
    } else {
      add_name(name, *list, outputs);
    }
  }
}

}  // namespace hil
