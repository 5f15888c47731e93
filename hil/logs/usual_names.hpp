#pragma once

#include "plant_sim/logs/log.hpp"

namespace hil {

/// Adds a field with no name for each vector or orientation whose columns have a usual name, such
/// as "gx", "Accelerometer X (g)", "q_w" or "sensor.gyro.0". Roles that the topic has already are
/// left.
void find_fields_by_name(sim::LogTopic& topic);

/// Whether a column's name says that it is ground truth.
bool is_named_as_truth(std::string_view name);

bool has_role(const sim::LogTopic& topic, sim::LogRole role);

}  // namespace hil
