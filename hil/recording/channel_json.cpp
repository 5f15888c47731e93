#include "hil/recording/channel_json.hpp"

#include <nlohmann/json.hpp>

#include "hil/conventions/coordinates.hpp"
#include "hil/plan/record_layout.hpp"
#include "hil/scenario/conventions.hpp"

namespace hil {
namespace {

using sim::Channel;

// Each is in the order of its enumeration. An orientation is found from its names, and not kept.
const Words kKindNames{"scalar", "angle", "vector"};
const Words kChannelFrameNames{"none", "body", "world"};
const Words kAxisNames{"none", "w", "x", "y", "z", "roll", "pitch", "yaw"};

template <typename Enumeration>
Enumeration read_enumerator(const Node& node, const Words& names) {
  return static_cast<Enumeration>(std::ranges::find(names, node.one_of(names)) - names.begin());
}

std::optional<sim::Dimension> read_dimension(const Node& object) {
  const std::optional<Node> unit = object.find("unit");
  return unit ? read_scale(*unit, std::nullopt).dimension : std::nullopt;
}

Channel read_recorded_channel(const Node& node) {
  Channel channel{node.at("name").text(),
                  read_enumerator<Channel::Kind>(node.at("kind"), kKindNames),
                  read_dimension(node),
                  read_enumerator<Channel::Frame>(node.at("frame"), kChannelFrameNames),
                  {}};
  const bool is_vector = channel.kind == Channel::Kind::kVector;
  for (const Node& part : node.elements_at("parts")) {
    const auto axis = read_enumerator<Channel::Axis>(part.at("axis"), kAxisNames);
    const bool is_of_a_vector = axis >= Channel::Axis::kX && axis <= Channel::Axis::kZ;
    if (axis == Channel::Axis::kW || is_of_a_vector != is_vector)
      part.fail_at("axis", "it does not fit the kind");
    channel.parts.push_back({part.at("place").whole(), axis});
  }
  const bool is_whole_vector = is_vector && channel.parts.size() == 3;
  if (!is_whole_vector && (channel.parts.size() != 1 || channel.frame == Channel::Frame::kWorld))
    node.fail_at("parts", "their number does not fit the kind");
  if (!is_vector && channel.frame != Channel::Frame::kNone)
    node.fail_at("frame", "only a vector has one");
  return channel;
}

}  // namespace

Json json_of(const std::vector<Channel>& channels) {
  Json list = Json::array();
  for (const Channel& channel : channels) {
    if (channel.kind == Channel::Kind::kOrientation) continue;
    Json json{{"name", channel.name},
              {"kind", kKindNames.at(static_cast<std::size_t>(channel.kind))},
              {"frame", kChannelFrameNames.at(static_cast<std::size_t>(channel.frame))}};
    if (channel.dimension) json["unit"] = channel.unit();
    for (const auto& [place, axis] : channel.parts)
      json["parts"].push_back(
          {{"place", place}, {"axis", kAxisNames.at(static_cast<std::size_t>(axis))}});
    list.push_back(std::move(json));
  }
  return list;
}

Json json_of(const Conventions& conventions) {
  const auto& [world, body, is_world_to_body] = conventions.frames;
  Json json{{"world_frame", names_of(world).name},
            {"body_frame", names_of(body).name},
            {"quaternion", is_world_to_body ? "world_to_body" : "body_to_world"},
            {"units", Json::object()}};
  for (const auto& [name, scale] : conventions.units) {
    Json& unit = json["units"][name] = {{"per_si", scale.per_si}, {"is_count", scale.is_count}};
    if (scale.dimension) unit["unit"] = unit_of(*scale.dimension);
    if (scale.is_geodetic) unit["is_geodetic"] = true;
  }
  for (const auto& [output, name] : conventions.names) json["names"][output] = name;
  if (const std::optional<sim::Geodetic>& origin = conventions.origin) {
    json["origin"] = {{"latitude_deg", origin->latitude_deg},
                      {"longitude_deg", origin->longitude_deg},
                      {"altitude_m", origin->altitude_m}};
  }
  return json;
}

std::vector<Channel> read_recorded_channels(const Node& object, std::string_view key) {
  std::vector<Channel> channels;
  std::ranges::transform(object.elements_at(key), std::back_inserter(channels),
                         read_recorded_channel);
  return channels;
}

Conventions read_recorded_conventions(const Node& node) {
  Conventions conventions{.frames = read_frames(node), .origin = read_origin(node)};
  for (const auto& [name, unit] : node.at("units").members()) {
    const sim::Scale& scale = conventions.units[name] = {
        unit.at("per_si").number(), unit.at("is_count").boolean(), read_dimension(unit),
        unit.find("is_geodetic") && unit.at("is_geodetic").boolean()};
    if (scale.per_si == 0) unit.fail_at("per_si", "must not be zero");
    if (scale.is_geodetic && !conventions.origin) unit.fail("a geodetic unit needs an origin");
  }
  if (const auto names = node.find("names")) {
    for (const auto& [output, name] : names->members()) conventions.names[output] = name.text();
  }
  return conventions;
}

}  // namespace hil
