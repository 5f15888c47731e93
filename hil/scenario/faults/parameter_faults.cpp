#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "hil/scenario/faults.hpp"

namespace hil {
namespace {

using sim::PlantParameter;

sim::ParameterChange read_change_of_constant(const Node& change, const PlantSection& plant) {
  constexpr std::string_view kPrefix = "constants.";
  std::string name = change.at("parameter").text();
  if (name.starts_with(kPrefix)) name.erase(0, kPrefix.size());
  plant.require_constant(name, change.at("parameter"));
  const std::optional<Node> factor = change.find("factor");
  return {name, 0, (factor ? *factor : change.at("value")).number(), factor.has_value()};
}

void scale_numbers(Json& value, double factor) {
  if (value.is_number()) value = value.get<double>() * factor;
  if (!value.is_array()) return;
  for (Json& element : value) scale_numbers(element, factor);
}

void write_change(const Node& change, Json& document) {
  const Node parameter = change.at("parameter");
  Json& place = place_at(document["plant"], parameter.text(), parameter.place());
  if (const auto factor = change.find("factor")) {
    if (place.is_null())
      factor->fail(fmt::format("the plant does not state {}, so give a value", parameter.text()));
    scale_numbers(place, factor->number());
  } else {
    place = change.at("value").json();
  }
}

/// The plant's own reader judges the changed keys, so that they mean what they would in the plant.
std::vector<PlantParameter> parameters_under(std::span<const Node> changes, const Node& root) {
  Json document = root.json();
  for (const Node& change : changes) write_change(change, document);
  return read_plant(Node(document, changes.back().place()), {}).make(0)->parameters();
}

/// Whether "KEY", "KEY.i" or "KEY.i.j" covers an element. A flat list is a vector or a diagonal.
bool covers(const std::string& path, const Json& written, const PlantParameter& parameter,
            std::size_t element) {
  const std::size_t first_dot = path.find('.');
  if (first_dot == std::string::npos) return true;
  const std::size_t i = std::stoul(path.substr(first_dot + 1));
  if (!written.at(i).is_array())
    return element == (written.size() == parameter.values.size() ? i : i * (parameter.columns + 1));
  const std::size_t columns = written.at(i).size();
  const std::size_t second_dot = path.find('.', first_dot + 1);
  return element / columns == i && (second_dot == std::string::npos ||
                                    element % columns == std::stoul(path.substr(second_dot + 1)));
}

const PlantParameter& parameter_for(const std::string& key,
                                    const std::vector<PlantParameter>& parameters,
                                    const Node& change) {
  auto found = std::ranges::find(parameters, key, &PlantParameter::name);
  // A rigid body holds a density as the covariance that it comes to.
  if (found == parameters.end() && key == "Q_psd")
    found = std::ranges::find(parameters, "Q", &PlantParameter::name);
  if (found == parameters.end())
    change.fail_at("parameter", fmt::format(R"(this plant cannot change "{}" as it runs)", key));
  return *found;
}

}  // namespace

std::vector<sim::ParameterChange> read_parameter_changes(const Node& root,
                                                         const std::vector<Node>& changes,
                                                         const PlantSection& plant) {
  const Node& change = changes.back();
  const std::optional<Node> factor = change.find("factor");
  if (factor && change.find("value")) factor->fail("give a value or a factor, not both");
  if (plant.require_constant) return {read_change_of_constant(change, plant)};

  const std::string path = change.at("parameter").text();
  const std::string key = path.substr(0, path.find('.'));
  if (plant.parameters.empty())
    change.fail_at("parameter", "this plant has no parameters to change");
  if (std::ranges::count(plant.parameters, key) == 0) {
    change.fail_at("parameter", fmt::format(R"("{}" cannot be changed{})", key,
                                            suggestion(key, plant.parameters)));
  }
  const std::vector<PlantParameter> changed = parameters_under({&change, 1}, root);
  const std::unique_ptr<sim::Plant> trial = plant.make(0);
  const auto size = [](const PlantParameter& parameter) { return parameter.values.size(); };
  if (!std::ranges::equal(changed, trial->parameters(), {}, size, size) ||
      !trial->set_parameters(changed))
    change.fail("it would change the number of the plant's noises");
  parameters_under(changes, root);  // They must also be valid all at once.

  Json document = root.json();
  write_change(change, document);
  const PlantParameter& parameter = parameter_for(key, changed, change);
  std::vector<sim::ParameterChange> elements;
  for (std::size_t i = 0; i < parameter.values.size(); ++i) {
    if (!covers(path, document["plant"][key], parameter, i)) continue;
    elements.push_back(
        {parameter.name, i, factor ? factor->number() : parameter.values[i], factor.has_value()});
  }
  return elements;
}

}  // namespace hil
