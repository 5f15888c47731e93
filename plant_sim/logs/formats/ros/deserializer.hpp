#pragma once

#include "plant_sim/logs/formats/ros/layout.hpp"

namespace hil::sim::formats::ros {

/// Fills the row with all the columns of a message. Throws FormatError unless the steps fit the
/// message from its start to its end.
void deserialize(std::string_view message, Encoding encoding, std::span<const Step> steps,
                 std::vector<double>& row);

}  // namespace hil::sim::formats::ros
