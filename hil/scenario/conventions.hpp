#pragma once

#include "hil/conventions/units_and_frames.hpp"
#include "hil/plan/estimate_plan.hpp"
#include "hil/scenario/plants/catalogue.hpp"

// The keys that say what a value is, and how firmware or a log writes it.
namespace hil {

/// A channel for each of the plant's "angles".
std::vector<sim::Channel> read_state_angles(const Node& plant,
                                            const std::vector<std::string>& states);

/// A sensor's "angles", which are some of its axes.
std::vector<std::size_t> read_angle_axes(const Node& sensor, std::size_t axes);

/// What wx, wy, wz, bias_x, bias_y and bias_z are, wherever a plant is not linear.
std::vector<sim::Channel> body_rate_channels();

/// Nothing for a sensor with no type.
std::optional<sim::Dimension> dimension_of_type(std::string_view sensor_type);

/// Their places count from the sensor's first axis.
std::vector<sim::Channel> channels_of(const SensorSection& sensor);

/// Reads the units, signs and sensors' frames of an external estimator, whose outputs and frames
/// are known. An output that gets a unit also gets that unit's dimension, and one such as "down" is
/// renamed for what it becomes. `geodetic_sensors` are so whatever the node says.
void read_conventions(const Node& node, const PlantSection& plant,
                      std::span<const std::string> geodetic_sensors, EstimatePlan& estimate);

}  // namespace hil
