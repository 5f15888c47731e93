#include "hil/plan/outline_json.hpp"

#include <cmath>

#include <nlohmann/json.hpp>

namespace hil {
namespace {

Outline::Series read_series(const Node& node) {
  Outline::Series series;
  for (const auto& [name, list] : node.members()) {
    for (const Node& value : list.elements())
      series[name].push_back(value.is_number() ? value.number() : NAN);
  }
  return series;
}

}  // namespace

void write_outline(const Outline& outline, Json& owner) {
  if (outline.errors.empty() && outline.consistency.empty()) return;
  owner["over_time"] = {
      {"step_s", outline.step_s}, {"errors", outline.errors}, {"consistency", outline.consistency}};
}

Outline read_outline(const Node& owner) {
  const std::optional<Node> node = owner.find("over_time");
  if (!node) return {};
  return {node->at("step_s").number(), read_series(node->at("errors")),
          read_series(node->at("consistency"))};
}

}  // namespace hil
