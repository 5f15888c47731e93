#pragma once

#include "hil/json/keys.hpp"
#include "plant_sim/channels/frames.hpp"
#include "plant_sim/channels/units.hpp"

// The keys that say in which units and frames firmware or a log gives its values.
namespace hil {

/// "world_frame" and "body_frame"; and those with "quaternion".
Keys axes_keys();
Keys frame_keys();
/// Replaces those of `frames` that the object gives.
sim::Frames read_frames(const Node& object, sim::Frames frames = {});

Shape unit_shape();
Key units_key();
/// A unit or a raw count. It must be of the dimension where one is given.
sim::Scale read_scale(const Node& unit, std::optional<sim::Dimension> dimension);

}  // namespace hil
