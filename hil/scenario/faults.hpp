#pragma once

#include "hil/json/node.hpp"
#include "plant_sim/faults/sensor_fault.hpp"
#include "plant_sim/sensor_model.hpp"

namespace hil {

/// The scenario's "faults".
std::vector<sim::ScheduledFault> read_faults(const Node& root,
                                             const std::vector<sim::SensorModel>& sensors);

}  // namespace hil
