#pragma once

#include "hil/json/keys.hpp"
#include "plant_sim/channels/channel.hpp"
#include "plant_sim/channels/frames.hpp"
#include "plant_sim/channels/geodesy.hpp"

// The names under which firmware and logs give a position and a velocity.
namespace hil {

inline constexpr std::string_view kGeodetic = "geodetic";
inline constexpr sim::VectorNames kGeodeticNames{"latitude", "longitude", "altitude"};

/// Such as "down", which stands for "up" with its sign changed.
struct Coordinate {
  std::string_view name;
  std::string_view stands_for;
  sim::Dimension dimension;
  double sign = 1;
  bool is_geodetic = false;

  /// From the unit that is known for it. With none it is in SI, or as an angle in degrees.
  sim::Scale scale(const std::optional<sim::Scale>& unit = {}) const;

  /// The same from a scenario's key.
  sim::Scale scale(const Node& unit) const;
};

std::span<const Coordinate> coordinates();

/// Null for any other name.
const Coordinate* find_coordinate(std::string_view name);

/// The names of a frame's axes, in its order.
sim::VectorNames position_names(sim::WorldFrame frame);
sim::VectorNames velocity_names(sim::WorldFrame frame);

/// Gives each of the names that of the bench's axis, where that is among `wanted` and not yet among
/// the names. Latitude and longitude go only together. Gives what each stands for, or null.
std::vector<const Coordinate*> rename_coordinates(std::vector<std::string>& names,
                                                  const Words& wanted);

/// Says that east, north and up are in metres, and their velocities in m/s.
std::vector<sim::Channel> coordinate_channels();

/// The plant's "origin".
Key origin_key();
std::optional<sim::Geodetic> read_origin(const Node& plant);

}  // namespace hil
