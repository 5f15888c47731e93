#include "hil/conventions/coordinates.hpp"

#include "estimator/filters/constants.hpp"
#include "hil/conventions/units_and_frames.hpp"

namespace hil {
namespace {

constexpr std::array kCoordinates{
    Coordinate{"east", "east", sim::Dimension::kLength},
    Coordinate{"north", "north", sim::Dimension::kLength},
    Coordinate{"up", "up", sim::Dimension::kLength},
    Coordinate{"v_east", "v_east", sim::Dimension::kSpeed},
    Coordinate{"v_north", "v_north", sim::Dimension::kSpeed},
    Coordinate{"v_up", "v_up", sim::Dimension::kSpeed},
    Coordinate{"west", "east", sim::Dimension::kLength, -1},
    Coordinate{"down", "up", sim::Dimension::kLength, -1},
    Coordinate{"v_west", "v_east", sim::Dimension::kSpeed, -1},
    Coordinate{"v_down", "v_up", sim::Dimension::kSpeed, -1},
    Coordinate{"longitude", "east", sim::Dimension::kAngle, 1, true},
    Coordinate{"latitude", "north", sim::Dimension::kAngle, 1, true},
    Coordinate{"altitude", "up", sim::Dimension::kLength, 1, true},
};

}  // namespace

sim::Scale Coordinate::scale(const std::optional<sim::Scale>& unit) const {
  sim::Scale own = unit.value_or(
      sim::Scale{dimension == sim::Dimension::kAngle ? filters::kDegreesPerRadian : 1});
  own.per_si *= sign;
  own.is_geodetic = is_geodetic;
  return own;
}

sim::Scale Coordinate::scale(const Node& unit) const {
  sim::Scale given = read_scale(unit, dimension);
  // A bare 1e-7 of a latitude is of a degree.
  if (dimension == sim::Dimension::kAngle && !read_scale(unit, std::nullopt).dimension)
    given.per_si *= filters::kDegreesPerRadian;
  return scale(given);
}

std::span<const Coordinate> coordinates() {
  return kCoordinates;
}

const Coordinate* find_coordinate(std::string_view name) {
  const auto* found = std::ranges::find(kCoordinates, name, &Coordinate::name);
  return found == kCoordinates.end() ? nullptr : found;
}

sim::VectorNames position_names(sim::WorldFrame frame) {
  if (frame == sim::WorldFrame::kNed) return {"north", "east", "down"};
  return frame == sim::WorldFrame::kNwu ? sim::VectorNames{"north", "west", "up"}
                                        : sim::kPositionNames;
}

sim::VectorNames velocity_names(sim::WorldFrame frame) {
  if (frame == sim::WorldFrame::kNed) return {"v_north", "v_east", "v_down"};
  return frame == sim::WorldFrame::kNwu ? sim::VectorNames{"v_north", "v_west", "v_up"}
                                        : sim::kVelocityNames;
}

std::vector<const Coordinate*> rename_coordinates(std::vector<std::string>& names,
                                                  const Words& wanted) {
  const auto has = [](const auto& list, std::string_view name) {
    return std::ranges::count(list, name) != 0;
  };
  const bool has_angles = has(names, "latitude") && has(names, "longitude") &&
                          !has(names, "east") && !has(names, "west") && !has(names, "north");
  std::vector<const Coordinate*> meanings;
  for (std::string& name : names) {
    const Coordinate* meaning = find_coordinate(name);
    const bool is_renamed = meaning != nullptr && has(wanted, meaning->stands_for) &&
                            (name == meaning->stands_for || !has(names, meaning->stands_for)) &&
                            (meaning->dimension != sim::Dimension::kAngle || has_angles);
    if (is_renamed) name = meaning->stands_for;
    meanings.push_back(is_renamed ? meaning : nullptr);
  }
  return meanings;
}

std::vector<sim::Channel> coordinate_channels() {
  std::vector<sim::Channel> channels;
  for (const Coordinate& coordinate : kCoordinates) {
    if (coordinate.name == coordinate.stands_for)
      channels.push_back(
          {std::string(coordinate.name), sim::Channel::Kind::kScalar, coordinate.dimension});
  }
  return channels;
}

Key origin_key() {
  const Keys place{{"latitude_deg", shape::within(-90, 90)},
                   {"longitude_deg", shape::within(-180, 360)},
                   {"altitude_m", shape::within(-12'000, 100'000)}};
  return {"origin", shape::object(place),
          "The place on the Earth where east, north and up are zero."};
}

std::optional<sim::Geodetic> read_origin(const Node& plant) {
  const std::optional<Node> origin = plant.find("origin");
  if (!origin) return std::nullopt;
  return sim::Geodetic{origin->at("latitude_deg").number(), origin->at("longitude_deg").number(),
                       origin->number_or("altitude_m", 0)};
}

}  // namespace hil
