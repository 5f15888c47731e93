#include <nlohmann/json.hpp>

#include "hil/design/design_sheet.hpp"
#include "hil/json/json.hpp"
#include "hil/scenario/scenario.hpp"

namespace hil {
namespace {

struct ToJson {
  template <typename Plain>
  Json operator()(const Plain& value) const {
    return value;
  }

  Json operator()(const Eigen::MatrixXd& matrix) const {
    Json rows = Json::array();
    for (const auto row : matrix.rowwise()) rows.push_back(std::vector(row.begin(), row.end()));
    return rows;
  }

  Json operator()(const std::vector<std::complex<double>>& values) const {
    Json pairs = Json::array();
    for (const auto value : values) pairs.push_back({value.real(), value.imag()});
    return pairs;
  }

  Json operator()(const std::vector<TimedGain>& schedule) const {
    Json pulses = Json::array();
    for (const auto& [time_s, gain] : schedule)
      pulses.push_back({{"t", time_s}, {"gain", (*this)(gain)}});
    return pulses;
  }
};

Json json_of_design(const EstimatePlan& estimate, const DesignSheet& sheet) {
  Json json{{"type", estimate.type}, {"outputs", estimate.outputs}};
  for (const DesignSheet::Entry& entry : sheet.entries())
    member_at(json, entry.name) = std::visit(ToJson(), entry.value);
  return json;
}

}  // namespace

std::string design_as_json(const Scenario& scenario) {
  Json json = json_of_design(scenario.plan.estimate, scenario.designers.at(0)());
  for (std::size_t i = 1; const EstimatePlan& other : scenario.plan.compare) {
    json["compare"][other.name] = json_of_design(other, scenario.designers.at(i++)());
  }
  return pretty(json);
}

}  // namespace hil
