#pragma once

#include "hil/json/json.hpp"
#include "hil/logs/inspection.hpp"

namespace hil {

/// A scenario's sensor for the log's first GNSS receiver, or null. An autopilot's own estimate of
/// its position is none, and nor is a fix that a table repeats in each row of its IMU.
Json sensor_for_receiver(const Inspection& log);

}  // namespace hil
