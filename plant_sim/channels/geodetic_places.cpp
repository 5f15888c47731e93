#include "plant_sim/channels/geodetic_places.hpp"

#include <cmath>
#include <stdexcept>

#include "estimator/filters/constants.hpp"

namespace hil::sim {
namespace {

using filters::kRadiansPerDegree;

}  // namespace

std::vector<GeodeticPlaces> GeodeticPlaces::find(std::span<const Channel> channels,
                                                 std::span<const Scale> scales,
                                                 const std::optional<Geodetic>& origin) {
  std::vector<VectorPlaces> positions{find_vector(channels, kPositionNames)};
  for (const Channel& channel : channels) {
    if (channel.frame == Channel::Frame::kWorld && channel.parts.size() == 3)
      positions.push_back({channel.parts[0].place, channel.parts[1].place, channel.parts[2].place});
  }
  const auto is_geodetic = [&](std::optional<std::size_t> place) {
    return place && *place < scales.size() && scales[*place].is_geodetic;
  };
  std::vector<GeodeticPlaces> found;
  for (const VectorPlaces& places : positions) {
    const bool has_angles = is_geodetic(places[0]) && is_geodetic(places[1]);
    if (!has_angles && !is_geodetic(places[2])) continue;
    if (!origin) throw std::invalid_argument("a geodetic position needs an origin");
    found.push_back({*origin, places, has_angles, is_geodetic(places[2])});
  }
  return found;
}

// With no altitude, or with nothing but one, the curvature of the Earth is left out of the height.
void GeodeticPlaces::to_local(std::span<double> row) const {
  const auto& [east, north, up] = places_;
  const double base = frame_.origin().altitude_m;
  if (has_altitude_) row[*up] -= base;
  if (!has_angles_) return;
  const bool has_height = up && std::isfinite(row[*up]);
  const LocalFrame::Position position =
      frame_.to_local({row[*north] / kRadiansPerDegree, row[*east] / kRadiansPerDegree,
                       base + (has_height ? row[*up] : 0)});
  row[*east] = position[0];
  row[*north] = position[1];
  if (has_altitude_ && has_height) row[*up] = position[2];
}

void GeodeticPlaces::from_local(std::span<double> row) const {
  const auto& [east, north, up] = places_;
  if (!has_angles_) {
    row[*up] += frame_.origin().altitude_m;
    return;
  }
  const bool has_height = up && std::isfinite(row[*up]);
  const Geodetic place = frame_.to_geodetic({row[*east], row[*north], has_height ? row[*up] : 0});
  row[*east] = place.longitude_deg * kRadiansPerDegree;
  row[*north] = place.latitude_deg * kRadiansPerDegree;
  if (has_altitude_ && has_height) row[*up] = place.altitude_m;
}

double GeodeticPlaces::metres_per_unit(std::size_t place) const {
  if (!has_angles_ || (place != places_[0] && place != places_[1])) return 1;
  return frame_.metres_per_radian()[place == places_[0] ? 0 : 1];
}

}  // namespace hil::sim
