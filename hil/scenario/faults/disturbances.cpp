#include "hil/plan/record_layout.hpp"
#include "hil/scenario/equations.hpp"
#include "hil/scenario/faults.hpp"
#include "hil/scenario/formulas.hpp"
#include "hil/scenario/signals.hpp"

namespace hil {

sim::Disturbance read_disturbance(const Node& node, const PlantSection& plant) {
  if (!plant.push_on_state && !plant.push_on_input)
    node.fail_at("type", "this plant cannot be disturbed");
  sim::Disturbance disturbance;
  if (const Node value = node.at("value"); value.is_text() && plant.formulas) {
    disturbance.formula = plant.formulas->formula(read_expressions(value));
  } else {
    disturbance.value = read_signal(value, plant.duration_s());
  }
  if (const auto input = node.find("input")) {
    if (node.find("state")) input->fail("give a state or an input, not both");
    disturbance.direction =
        plant.push_on_input(*index_of(plant.inputs, input->one_of(words_of(plant.inputs))));
  } else {
    if (!plant.push_on_state)
      node.fail_at("state", "this plant's states cannot be disturbed from outside. Give an input");
    disturbance.direction = plant.push_on_state(
        *index_of(plant.states, node.at("state").one_of(words_of(plant.states))));
    if (disturbance.direction.empty())
      node.fail_at("state", "an orientation cannot be disturbed directly. Choose a rate");
  }
  return disturbance;
}

}  // namespace hil
