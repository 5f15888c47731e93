#include "plant_sim/plants/fmu_plant.hpp"

#include <fmt/format.h>

#include "adapters/links/printable.hpp"
#include "hil/error.hpp"
#include "hil/scenario/conventions.hpp"
#include "hil/scenario/equations.hpp"
#include "hil/scenario/fmu.hpp"
#include "hil/scenario/formulas.hpp"
#include "hil/scenario/names.hpp"
#include "hil/scenario/plants/types.hpp"
#include "hil/scenario/signals.hpp"
#include "plant_sim/error.hpp"

namespace hil {
namespace {

using sim::fmi::Access;
using sim::fmi::Element;

/// Modelica's names have dots, which here part the names within a metric.
std::string without_dots(std::string name) {
  std::ranges::replace(name, '.', '_');
  return name;
}

/// Looks up the names in a scenario. With no package, it finds them all.
class FmuVariables {
 public:
  explicit FmuVariables(std::shared_ptr<const sim::fmi::Package> package)
      : package_(std::move(package)) {}

  Element find(const std::string& name, const Node& node) const {
    if (!package_) return {};
    const auto& elements = package_->description.elements;
    if (const auto found = elements.find(name); found != elements.end()) return found->second;
    Words names;
    for (const auto& [known, element] : elements) names.push_back(known);
    if (names.empty()) node.fail("the FMU has no variable that holds a number");
    node.fail(
        fmt::format(R"(the FMU has no variable "{}" that holds a number. The nearest is "{}")",
                    name, nearest(name, names)));
  }

  bool has(const std::string& name) const {
    return package_ && package_->description.elements.contains(name);
  }

  Element find(const Node& name) const { return find(name.text(), name); }

  Element find_input(const Node& name) const {
    const Element element = find(name);
    if (package_ && access(element) != Access::kInput)
      name.fail(fmt::format(R"("{}" is not an input of the FMU)", name.text()));
    return element;
  }

  Element find_constant(const std::string& name, const Node& node) const {
    const Element element = find(name, node);
    if (package_ && access(element) == Access::kNever)
      node.fail(fmt::format(R"(the FMU does not let "{}" be set)", name));
    return element;
  }

 private:
  Access access(Element element) const {
    return package_->description.variables[element.variable].access;
  }

  std::shared_ptr<const sim::fmi::Package> package_;
};

void read_variables(const Node& root, sim::FmuPlantModel& model, PlantSection& plant) {
  const Node node = root.at("plant");
  const FmuVariables variables(model.package);
  for (const Node& state : node.at("states").elements()) {
    model.states.push_back(variables.find(state));
    add_name(without_dots(state.text()), state, plant.states);
  }
  if (plant.states.empty()) node.fail_at("states", "the list is empty");
  for (const Node& input : node.elements_at("inputs")) {
    model.inputs.push_back(variables.find_input(input.at("name")));
    model.signals.push_back(read_input(input, plant.duration_s()));
    add_name(without_dots(input.at("name").text()), input.at("name"), plant.inputs);
  }
  if (const auto constants = node.find("constants")) {
    for (const auto& [name, value] : constants->members())
      model.constants.emplace_back(variables.find_constant(name, value), value.number());
  }
  plant.formulas = std::make_shared<Formulas>(root, plant, std::vector<std::string>());
  plant.sensors = read_sensors(root, plant, [&](const Node& keys, auto& sensor) {
    const Node reads = keys.at("reads");
    const std::vector<Node> names = reads.is_list() ? reads.elements() : std::vector{reads};
    if (names.empty()) reads.fail("the list is empty");
    const auto is_expression = [&](const Node& name) {
      if (!name.is_text() || variables.has(name.text())) return !name.is_text();
      return plant.formulas->names_a_signal(read_expressions(name)) ||
             (model.package && name.text().find_first_of("+-*/^(") != std::string::npos);
    };
    if (std::ranges::any_of(names, is_expression)) return read_formula(keys, plant, sensor);
    for (const Node& name : names) model.readings.push_back(variables.find(name));
    sensor.model.size = names.size();
  });
}

/// One column for each sample, with no fault and no command.
Eigen::ArrayXXd truth_of(const sim::FmuPlantModel& model, std::uint64_t samples) {
  Eigen::ArrayXXd truth(std::ssize(model.states), static_cast<Eigen::Index>(samples));
  std::vector<double> inputs(model.inputs.size());
  std::vector<double> readings(model.readings.size());
  const std::unique_ptr<sim::Plant> plant = sim::make_fmu_plant(model);
  for (std::uint64_t i = 0; i < samples; ++i) {
    const std::span column(&truth(0, static_cast<Eigen::Index>(i)), model.states.size());
    sim::PlantSample sample{i, static_cast<double>(i) * model.period_s, column, inputs, readings};
    plant->step(sample);
  }
  return truth;
}

/// Where the truth depends on the step, it is the solver's and not the model's.
std::optional<std::string> warning_of_step(sim::FmuPlantModel model,
                                           const std::vector<std::string>& states,
                                           std::uint64_t samples) try {
  constexpr int kMostSteps = 20'000;
  constexpr double kLargestChange = 0.01;  // Of a state's range.
  samples = std::min(samples, static_cast<std::uint64_t>(kMostSteps / model.substeps()));
  model.log = [](std::string_view /*line*/) {};
  const Eigen::ArrayXXd whole = truth_of(model, samples);
  const double step_s = model.period_s / model.substeps();
  model.step_s = step_s / 2;
  const Eigen::ArrayXXd halved = truth_of(model, samples);
  const Eigen::ArrayXd range = halved.rowwise().maxCoeff() - halved.rowwise().minCoeff() +
                               1e-9 * (1 + halved.abs().rowwise().maxCoeff());
  Eigen::Index worst = 0;
  const double change = ((whole - halved).abs().rowwise().maxCoeff() / range).maxCoeff(&worst);
  if (change <= kLargestChange) return std::nullopt;
  return fmt::format(
      R"(the FMU's {} changes by {:.3g}% of its range when its step of {:g} s is halved, so the truth is )"
      R"(not accurate. Give a shorter plant.step_s, or export it with a better solver)",
      states[static_cast<std::size_t>(worst)], 100 * change, step_s);
} catch (const sim::PlantError&) {
  return std::nullopt;  // If the run meets that too, it says so itself.
}

/// With no file, it takes the names on trust, and the plant cannot be made. That is enough to
/// design an estimator or to generate its code.
PlantSection read_fmu_plant(const Node& root, const PlantFiles& files) {
  const Node node = root.at("plant");
  const std::shared_ptr<const Fmu>& fmu = files.fmu;
  PlantSection plant = read_timing(root);
  plant.fmu = fmu;

  sim::FmuPlantModel model;
  if (fmu) model.package = {fmu, &fmu->package()};
  model.period_s = 1 / plant.rate_hz;
  if (const auto step = node.find("step_s")) model.step_s = step->number();
  model.log = [](std::string_view line) {
    fmt::print(stderr, "FMU: {}\n", links::printable(line));
  };
  read_variables(root, model, plant);
  plant.channels = read_state_angles(node, plant.states);

  plant.require_constant = [model](const std::string& name, const Node& place) {
    const Element element = FmuVariables(model.package).find_constant(name, place);
    if (!model.package || model.is_parameter(element)) return;
    place.fail(fmt::format(
        std::ranges::count(model.inputs, element) > 0
            ? fmt::runtime(R"("{}" is one of the plant's inputs. Use a disturbance)")
            : fmt::runtime(R"("{}" is fixed once the FMU has started. Export it as tunable)"),
        name));
  };
  plant.push_on_input = [inputs = plant.inputs.size()](std::size_t input) {
    std::vector<double> direction(inputs);
    direction[input] = 1;
    return direction;
  };
  plant.make = [model](std::uint64_t /*seed*/) {
    if (!model.package) throw InputError(std::string(kNeedsFmuFile));
    return sim::make_fmu_plant(model);
  };
  if (fmu) {
    plant.test_accuracy = [model, states = plant.states, samples = plant.samples] {
      return warning_of_step(model, states, samples);
    };
  }
  return plant;
}

}  // namespace

PlantType fmu_plant_type() {
  using namespace shape;
  return {
      "fmu",
      state_keys() +
          Keys{
              inputs_key(),
              {"constants", by_name(number())},
              {"step_s", positive(), "The longest step. The default is the FMU's own stepSize."},
              {"file",
               refused("an FMU is native code, so only the command line can name it: --fmu FILE")}},
      {{"reads", expressions_shape(),
        "A variable of the FMU or an expression, or one for each axis."}},
      read_fmu_plant};
}

}  // namespace hil
