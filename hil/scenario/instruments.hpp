#pragma once

#include "hil/scenario/sensors.hpp"
#include "plant_sim/instrument_types.hpp"

// The sensors that have a type, and so are instruments on a body.
namespace hil {

/// Reads instrument_keys(), and sets the sensor's type, size and instrument.
void read_instrument(const Node& node, SensorSection& sensor);

/// The sensors of a simulated body. The first gyroscope's bias is part of the truth.
std::vector<SensorSection> read_instruments(const Node& root, double rate_hz);

std::vector<sim::MountedInstrument> instruments_of(const std::vector<SensorSection>& sensors);

/// Leaves the vector as it is where the key is absent.
void read_vector3(const Node& object, std::string_view key, Eigen::Vector3d& vector);

}  // namespace hil
