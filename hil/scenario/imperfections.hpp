#pragma once

#include "hil/json/keys.hpp"
#include "hil/scenario/plants/catalogue.hpp"

namespace hil {

Keys imperfection_keys();

/// For a sensor whose size and type are known. The plant has its rate and its formulas.
void read_imperfections(const Node& node, const PlantSection& plant, SensorSection& sensor);

}  // namespace hil
