#include "plant_sim/plants/equations_plant.hpp"

#include <fmt/format.h>

#include "hil/plan/record_layout.hpp"
#include "hil/scenario/colour.hpp"
#include "hil/scenario/conventions.hpp"
#include "hil/scenario/equations.hpp"
#include "hil/scenario/formulas.hpp"
#include "hil/scenario/matrices.hpp"
#include "hil/scenario/names.hpp"
#include "hil/scenario/plants/types.hpp"
#include "hil/scenario/signals.hpp"

namespace hil {
namespace {

void expose_to_faults(const std::shared_ptr<const models::Model>& model, PlantSection& plant) {
  plant.require_constant = [model](const std::string& name, const Node& place) {
    Words names;
    for (const models::Constant& constant : model->equations().constants)
      names.push_back(constant.name);
    if (std::ranges::count(names, name) == 0)
      place.fail(fmt::format(R"(the plant has no constant "{}"{})", name, suggestion(name, names)));
  };
  const std::size_t states = plant.states.size();
  const auto unit = [size = states + plant.inputs.size()](std::size_t place) {
    std::vector<double> direction(size);
    direction[place] = 1;
    return direction;
  };
  plant.push_on_state = unit;
  plant.push_on_input = [=](std::size_t input) { return unit(states + input); };
}

PlantSection read_equations_plant(const Node& root, const PlantFiles& /*files*/) {
  const Node node = root.at("plant");
  PlantSection plant = read_timing(root);
  plant.states = read_names(node.at("states"));
  plant.channels = read_state_angles(node, plant.states);

  sim::EquationsPlantModel model;
  model.period_s = 1 / plant.rate_hz;
  model.inputs = read_inputs(node, plant.duration_s(), plant.inputs);
  model.x0 = node.find("x0") ? row_by_row(read_matrix(node.at("x0"), std::ssize(plant.states), 1))
                             : std::vector<double>(plant.states.size());
  for (const sim::Channel& angle : plant.channels)
    model.angles.push_back(index_of(plant.states, angle.name).value());

  models::Equations equations{plant.states, plant.inputs};
  read_equations(node, equations);
  std::vector<std::string> constants;
  for (const models::Constant& constant : equations.constants) constants.push_back(constant.name);
  plant.formulas = std::make_shared<Formulas>(root, plant, constants, equations);
  plant.formulas->lend_tables_to(equations);
  plant.sensors = read_sensors(root, plant, [&](const Node& keys, auto& sensor) {
    auto& reads = equations.reads.emplace_back(read_expressions(keys.at("reads")));
    sensor.model.size = reads.size();
    if (!plant.formulas->names_a_signal(reads)) return;
    read_formula(keys, plant, sensor);
    reads.clear();
  });
  LinearSystem noise =
      blank_system(equations.is_continuous, plant.states.size(), plant.inputs.size());
  read_linear_system(node, noise);
  if (const auto colour = node.find("colour")) model.colour = read_colour(*colour, noise);
  std::tie(model.G, model.Q, model.Q_is_density) = std::tie(noise.G, noise.Q, noise.Q_is_density);
  model.equations = parse_equations(std::move(equations));

  plant.equations = std::make_shared<PlantEquations>(PlantEquations{model.equations, noise});
  expose_to_faults(model.equations, plant);
  plant.make = [model](std::uint64_t seed) { return sim::make_equations_plant(model, seed); };
  try {
    plant.make(0);
  } catch (const models::Refusal& refusal) {
    node.fail_at("derivatives", refusal.what());
  }
  return plant;
}

}  // namespace

PlantType equations_plant_type() {
  return {"equations",
          state_keys() + equation_keys() + process_noise_keys() +
              Keys{inputs_key(), colour_key(), {"x0", shape::matrix(), "The default is zero."}},
          {reads_key()},
          read_equations_plant};
}

}  // namespace hil
