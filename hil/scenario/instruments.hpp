#pragma once

#include "hil/scenario/plants/catalogue.hpp"
#include "plant_sim/instrument_types.hpp"

// The sensors that have a type, and so are instruments on a body.
namespace hil {

/// Reads instrument_keys(), and sets the sensor's type, size and instrument.
void read_instrument(const Node& node, SensorSection& sensor);

/// The same for a sensor that may have "reads", in place of a type or beside it.
void read_instrument_or_formula(const Node& node, const PlantSection& plant, SensorSection& sensor);

/// The formulas and sensors of a simulated body. The first gyroscope's bias is part of the truth.
void read_instruments(const Node& root, PlantSection& plant);

std::vector<sim::MountedInstrument> instruments_of(const std::vector<SensorSection>& sensors);

/// Leaves the vector as it is where the key is absent.
void read_vector3(const Node& object, std::string_view key, Eigen::Vector3d& vector);

}  // namespace hil
