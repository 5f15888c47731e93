#pragma once

#include "adapters/links/link.hpp"
#include "adapters/links/mavlink/vehicle.hpp"
#include "hil/json/node.hpp"
#include "hil/scenario/scenario.hpp"

// A scenario as an autopilot sees it over MAVLink.
namespace hil {

/// The estimator as MAVLink implies it: an external one, in MAVLink's frames and units. Of the
/// scenario's own, only the outputs, the rate and the parameters count.
Json estimator_for_mavlink(const Node& root, const PlantSection& plant);

/// For a scenario that has that estimator.
links::mavlink::Vehicle read_vehicle_for_mavlink(const Node& root, const Scenario& scenario,
                                                 std::span<const links::Line> lines);

}  // namespace hil
