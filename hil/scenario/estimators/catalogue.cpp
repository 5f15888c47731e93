#include "hil/scenario/estimators/catalogue.hpp"

#include <fmt/core.h>

#include "hil/scenario/matrices.hpp"
#include "hil/scenario/names.hpp"

namespace hil {

// Each is in the file of its name.
void read_attitude(const Node& node, const PlantSection& plant, EstimatorSection& estimator);
void read_external(const Node& node, const PlantSection& plant, EstimatorSection& estimator);
void read_kalman(const Node& node, const PlantSection& plant, EstimatorSection& estimator);

namespace {

struct EstimatorType {
  std::string_view name;
  void (*read)(const Node&, const PlantSection&, EstimatorSection&);
};

constexpr std::array kEstimatorTypes{
    EstimatorType{"attitude", read_attitude},
    EstimatorType{kExternal, read_external},
    EstimatorType{"kalman", read_kalman},
};

std::vector<Combination> read_combinations(const Node& node, const PlantSection& plant) {
  const Eigen::MatrixXd L = read_matrix(node, kAnySize, std::ssize(plant.states));
  std::vector<Combination> combinations;
  for (const std::string& name : numbered_names("z", static_cast<std::size_t>(L.rows()))) {
    if (index_of(plant.states, name)) {
      node.fail(fmt::format("its rows are scored as z1, z2, ..., but a state is named {}", name));
    }
    combinations.push_back({name, row_by_row(L.row(std::ssize(combinations)))});
  }
  return combinations;
}

/// A mistyped name would otherwise leave a run with nothing scored, and no word of why.
void require_something_to_score(const Node& node, const PlantSection& plant,
                                const EstimatePlan& plan) {
  std::vector<std::string> known = plant.truth();
  for (const Combination& combination : plan.combinations) known.push_back(combination.name);
  if (known.empty() || std::ranges::find_first_of(plan.outputs, known) != plan.outputs.end())
    return;
  node.fail(fmt::format(R"(no output has a truth to be scored against, "{}" for one{})",
                        plan.outputs.front(), suggestion(plan.outputs.front(), words_of(known))));
}

void read_own_parameters(const Node& node, EstimatorSection& estimator) {
  for (const auto& [name, value] : node.members()) {
    if (name.empty() || name.size() > 63) value.fail("a name must have 1 to 63 octets");
    if (std::ranges::count(estimator.parameters, name, &links::Parameter::name) != 0) {
      value.fail("the bench sends a parameter of this name itself");
    }
    if (value.is_text()) {
      if (value.text().size() > 63) value.fail("a text can have at most 63 octets");
      estimator.add_text(name, value.text());
    } else {
      estimator.add(name, read_matrix(value, kAnySize, kAnySize));
    }
    estimator.parameters.back().required = true;
  }
}

}  // namespace

void EstimatorSection::add(std::string name, const Eigen::MatrixXd& matrix) {
  parameters.push_back({.name = std::move(name),
                        .rows = static_cast<std::size_t>(matrix.rows()),
                        .columns = static_cast<std::size_t>(matrix.cols()),
                        .values = row_by_row(matrix)});
}

void EstimatorSection::add(std::string name, double number) {
  add(std::move(name), Eigen::MatrixXd::Constant(1, 1, number));
}

void EstimatorSection::add_text(std::string name, std::string text) {
  parameters.push_back({.name = std::move(name), .text = std::move(text)});
}

EstimatorSection read_estimator(const Node& node, const PlantSection& plant) {
  const EstimatorType& type = node.at("type").entry_of(kEstimatorTypes);
  EstimatorSection estimator;
  estimator.plan.name = estimator.plan.type = type.name;
  estimator.add_text("estimator", estimator.plan.type);
  type.read(node, plant, estimator);
  if (const auto precision = node.find("precision")) {
    estimator.add_text("precision", precision->one_of({"float", "double"}));
  }
  if (const auto L = node.find("L")) estimator.plan.combinations = read_combinations(*L, plant);
  require_something_to_score(node, plant, estimator.plan);
  if (const auto parameters = node.find("parameters")) read_own_parameters(*parameters, estimator);
  return estimator;
}

}  // namespace hil
