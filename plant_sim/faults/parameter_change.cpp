#include <algorithm>

#include <fmt/format.h>

#include "plant_sim/error.hpp"
#include "plant_sim/faults/sensor_fault.hpp"

namespace hil::sim {

void ParameterChange::apply_to(std::span<PlantParameter> parameters) const {
  const auto found = std::ranges::find(parameters, parameter, &PlantParameter::name);
  if (found == parameters.end() || element >= found->values.size()) {
    throw PlantError(
        fmt::format(R"(this plant has no parameter "{}" with an element {})", parameter, element));
  }
  double& number = found->values[element];
  number = is_factor ? number * value : value;
}

}  // namespace hil::sim
