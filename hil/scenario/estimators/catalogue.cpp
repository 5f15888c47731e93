#include "hil/scenario/estimators/catalogue.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "estimator/nonlinear/types.hpp"
#include "hil/error.hpp"
#include "hil/scenario/conventions.hpp"
#include "hil/scenario/estimators/types.hpp"
#include "hil/scenario/matrices.hpp"
#include "hil/scenario/names.hpp"

namespace hil {

// Each is in a file of its own.
EstimatorType attitude_type();
EstimatorType decentralized_hinf_type();
EstimatorType decentralized_kalman_type();
EstimatorType extended_kalman_type();
EstimatorType external_type();
EstimatorType hinf_type();
EstimatorType hinf_continuous_type();
EstimatorType kalman_type();
EstimatorType kalman_bucy_type();
EstimatorType luenberger_type();
EstimatorType navigation_type();
EstimatorType unscented_kalman_type();

namespace {

void read_nothing(const Node& /*node*/, const PlantSection& /*plant*/,
                  EstimatorSection& estimator) {
  estimator.designer = []() -> DesignSheet {
    throw InputError(R"(the estimator "none" has no design)");
  };
}

const std::vector<EstimatorType>& estimator_types() {
  static const std::vector<EstimatorType> types{
      attitude_type(),
      decentralized_hinf_type(),
      decentralized_kalman_type(),
      extended_kalman_type(),
      external_type(),
      hinf_type(),
      hinf_continuous_type(),
      kalman_type(),
      kalman_bucy_type(),
      luenberger_type(),
      navigation_type(),
      {nonlinear::kNoEstimator, {}, read_nothing},
      unscented_kalman_type(),
  };
  return types;
}

void read_combinations(const Node& node, const PlantSection& plant, EstimatePlan& plan) {
  const std::optional<Node> L = node.find("L");
  if (!L) return;
  const std::vector<std::string> states =
      node.find("states") ? read_names(node.at("states")) : plant.states;
  plan.combinations =
      combinations_of(read_matrix(*L, kAnySize, std::ssize(states)), states, plant, *L);
}

/// A mistyped name would otherwise leave a run with nothing scored, and no word of why.
void require_something_to_score(const Node& node, const PlantSection& plant,
                                const EstimatePlan& plan) {
  std::vector<std::string> known = plant.truth();
  for (const Combination& combination : plan.combinations) known.push_back(combination.name);
  if (sim::find_orientation(sim::channels_of(known)) != nullptr)
    known.insert(known.end(), sim::kEulerNames.begin(), sim::kEulerNames.end());
  if (known.empty() || plan.outputs.empty() ||
      std::ranges::find_first_of(plan.outputs, known) != plan.outputs.end())
    return;
  if (plant.has_coordinates)
    known.insert(known.end(), {"latitude", "longitude", "altitude", "down", "v_down"});
  node.fail(fmt::format(
      R"(no output has a truth to be scored against. For example, the plant has no true "{}"{})",
      plan.outputs.front(), suggestion(plan.outputs.front(), words_of(known))));
}

void read_own_parameters(const Node& node, EstimatorSection& estimator,
                         const std::string& prefix = {}) {
  for (const auto& [key, value] : node.members()) {
    const std::string name = prefix + key;
    // As --set and --vary write a member of a structure.
    if (value.is_object()) {
      read_own_parameters(value, estimator, name + '.');
      continue;
    }
    if (name.empty() || name.size() > 63) value.fail("a name must have 1 to 63 bytes");
    if (std::ranges::count(estimator.parameters, name, &links::Parameter::name) != 0) {
      value.fail("the bench sends a parameter of this name itself");
    }
    if (value.is_text()) {
      if (value.text().size() > 63) value.fail("a text can have at most 63 bytes");
      estimator.add_text(name, value.text());
    } else {
      estimator.add(name, read_matrix(value, kAnySize, kAnySize));
    }
    estimator.parameters.back().required = true;
  }
}

/// `read` takes the keys of the type, and this the keys of every estimator.
EstimatorSection read_as(const EstimatorType& type, const Node& node, const PlantSection& plant,
                         const std::function<void(EstimatorSection&)>& read) {
  require_keys(node, common_estimator_keys() + type.keys);
  EstimatorSection estimator;
  estimator.plan.name = estimator.plan.type = type.name;
  estimator.add_text("estimator", estimator.plan.type);
  estimator.plan.channels = plant.channels;
  if (!plant.linear)
    std::ranges::copy(body_rate_channels(), std::back_inserter(estimator.plan.channels));
  read(estimator);

  if (plant.may_have_gaps) estimator.add("period_s", 1 / plant.rate_hz);
  if (const auto precision = node.find("precision"))
    estimator.add_text("precision", precision->text());
  read_combinations(node, plant, estimator.plan);
  require_something_to_score(node, plant, estimator.plan);
  if (const auto parameters = node.find("parameters")) read_own_parameters(*parameters, estimator);
  return estimator;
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

std::vector<Combination> combinations_of(const Eigen::MatrixXd& rows,
                                         const std::vector<std::string>& states,
                                         const PlantSection& plant, const Node& node) {
  const std::vector<std::string> truth = plant.truth();
  std::vector<Combination> combinations;
  for (Eigen::Index i = 0;
       const std::string& name : numbered_names("z", static_cast<std::size_t>(rows.rows()))) {
    if (index_of(truth, name)) {
      node.fail(fmt::format("its rows are scored as z1, z2, ..., but a state is named {}", name));
    }
    Combination combination{name, std::vector<double>(truth.size())};
    bool has_truth = true;
    for (std::size_t j = 0; const double weight : row_by_row(rows.row(i++))) {
      const std::optional<std::size_t> place = index_of(truth, states[j++]);
      if (place) combination.weights[*place] = weight;
      has_truth = has_truth && (place || weight == 0);
    }
    if (has_truth) combinations.push_back(combination);
  }
  return combinations;
}

Keys common_estimator_keys() {
  using namespace shape;
  const Shape value = text() | matrix();
  return {
      {"type", text()},
      {"L", matrix(), "L·x is scored too, as z1, z2, ..."},
      {"parameters", by_name(value | by_name(value | by_name(value | by_name(value)))),
       "For the firmware's tunables."},
      {"tolerance", not_negative(), "Of a compared estimator: how far the target may be from it."}};
}

Key precision_key() {
  return {"precision", shape::one_of({"float", "double"})};
}

Shape estimator_shape() {
  std::vector<KeysOfType> types;
  for (const EstimatorType& type : estimator_types())
    types.push_back({type.name, common_estimator_keys() + type.keys});
  return shape::typed("estimator", std::move(types));
}

EstimatorSection read_estimator(const Node& node, const PlantSection& plant) {
  const EstimatorType& type = node.at("type").entry_of(estimator_types());
  return read_as(type, node, plant,
                 [&](EstimatorSection& estimator) { type.read(node, plant, estimator); });
}

EstimatorSection read_external_estimator(const std::optional<Node>& written,
                                         const std::string& file, const PlantSection& plant,
                                         const ImpliedKeys& implied) {
  const Json nothing = Json::object();
  const Node node = written.value_or(Node(nothing, file, "estimator"));
  return read_as(external_type(), node, plant, [&](EstimatorSection& estimator) {
    read_external(node, plant, implied, estimator);
  });
}

}  // namespace hil
