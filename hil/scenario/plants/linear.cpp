#include "hil/scenario/colour.hpp"
#include "hil/scenario/conventions.hpp"
#include "hil/scenario/equations.hpp"
#include "hil/scenario/formulas.hpp"
#include "hil/scenario/matrices.hpp"
#include "hil/scenario/names.hpp"
#include "hil/scenario/plants/types.hpp"
#include "hil/scenario/signals.hpp"
#include "plant_sim/plants/linear_plant.hpp"

namespace hil {

namespace {

PlantSection read_linear_plant(const Node& root, const PlantFiles& /*files*/) {
  const Node node = root.at("plant");
  PlantSection plant = read_timing(root);
  const auto size = static_cast<std::size_t>(read_square_matrix(node.at("A")).rows());
  plant.states = node.find("states") ? read_names(node.at("states")) : numbered_names("x", size);
  plant.channels = read_state_angles(node, plant.states);
  const Eigen::Index n = std::ssize(plant.states);

  sim::LinearPlantModel model;
  model.inputs = read_inputs(node, plant.duration_s(), plant.inputs);
  if (!model.inputs.empty() && !node.find("B"))
    node.fail_at("B", "a plant with inputs needs this key");
  LinearSystem& system = plant.linear.emplace(blank_system(
      node.at("type").text() == "continuous", plant.states.size(), plant.inputs.size()));
  read_linear_system(node, system);
  if (const auto colour = node.find("colour")) model.colour = read_colour(*colour, system);
  model.x0 = node.find("x0") ? read_matrix(node.at("x0"), n, 1) : Eigen::MatrixXd::Zero(n, 1);

  model.C.resize(0, n);
  plant.formulas = std::make_shared<Formulas>(root, plant, std::vector<std::string>());
  plant.sensors = read_sensors(root, plant, [&](const Node& keys, auto& sensor) {
    if (const auto reads = keys.find("reads")) {
      if (keys.find("C")) reads->fail(R"(give it or "C", not both)");
      const std::optional<Eigen::MatrixXd> C = plant.formulas->as_matrix(read_expressions(*reads));
      if (!C) return read_formula(keys, plant, sensor);
      sensor.C = *C;
    } else {
      sensor.C = read_matrix(keys.at("C"), kAnySize, n);
    }
    sensor.model.size = static_cast<std::size_t>(sensor.C.rows());
    model.C.conservativeResize(model.C.rows() + sensor.C.rows(), n);
    model.C.bottomRows(sensor.C.rows()) = sensor.C;
  });

  const SampledSystem sampled = sample(system, plant.rate_hz, node);
  std::tie(model.A, model.B, model.G, model.Q) =
      std::tie(sampled.A, sampled.B, sampled.G, sampled.Q);
  if (system.is_continuous) {
    model.continuous = {system.A,         system.B, system.G, system.Q, system.Q_is_density,
                        1 / plant.rate_hz};
  }
  plant.parameters = names_of(linear_system_keys());
  plant.push_on_input = [B = sampled.B](std::size_t input) {
    return row_by_row(B.col(static_cast<Eigen::Index>(input)));
  };
  plant.push_on_state = [system, n, period_s = 1 / plant.rate_hz](std::size_t state) {
    const Eigen::MatrixXd unit = Eigen::VectorXd::Unit(n, static_cast<Eigen::Index>(state));
    return row_by_row(
        system.is_continuous
            ? design::discretize(system.A, unit, Eigen::MatrixXd::Zero(n, n), period_s).B
            : unit);
  };
  plant.make = [model](std::uint64_t seed) { return sim::make_linear_plant(model, seed); };
  return plant;
}

}  // namespace

PlantType linear_plant_type(std::string_view name) {
  return {name,
          state_keys() + linear_system_keys() +
              Keys{inputs_key(), colour_key(), {"x0", shape::matrix(), "The default is zero."}},
          {{"C", shape::matrix(), "y = C·x + v"}, reads_key()},
          read_linear_plant};
}

}  // namespace hil
