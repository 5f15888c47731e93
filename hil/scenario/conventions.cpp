#include "hil/scenario/conventions.hpp"

#include <fmt/format.h>

#include "hil/conventions/coordinates.hpp"
#include "hil/plan/record_layout.hpp"
#include "hil/scenario/instruments.hpp"
#include "hil/scenario/keys.hpp"

namespace hil {
namespace {

using sim::Channel;
using sim::Dimension;

Channel::Axis vector_axis(std::size_t index) {
  return std::array{Channel::Axis::kX, Channel::Axis::kY, Channel::Axis::kZ}.at(index);
}

/// The channel that an output is, or is a part of.
const Channel& channel_at(std::size_t place, const std::vector<Channel>& channels) {
  return *std::ranges::find_if(channels, [&](const Channel& channel) {
    return std::ranges::count(channel.parts, place, &Channel::Part::place) != 0;
  });
}

Words names_with_units(const std::vector<std::string>& outputs, const PlantSection& plant) {
  Words names = words_of(outputs) + words_of(plant.inputs);
  for (const SensorSection& sensor : plant.sensors) names.push_back(sensor.model.name);
  return names;
}

class UnitReader {
 public:
  UnitReader(const PlantSection& plant, EstimatePlan& estimate)
      : plant_(plant),
        estimate_(estimate),
        outputs_(sim::channels_of_outputs(estimate.outputs, plant.truth(), estimate.channels)) {}

  /// It passes over the units of `settled`.
  void read(const Node& units, std::span<const std::string> settled) {
    const std::vector<std::string> written = estimate_.conventions.names_of(estimate_.outputs);
    Words names = names_with_units(written, plant_);
    const Channel* orientation = sim::find_orientation(outputs_);
    if (orientation != nullptr) names.push_back(sim::kOrientationName);
    units.allow_only(names);

    if (const auto whole = units.find(sim::kOrientationName); whole && orientation != nullptr) {
      for (const Channel::Part& part : orientation->parts)
        read(estimate_.outputs[part.place], *whole);
    }
    for (const auto& [name, unit] : units.members()) {
      if (index_of(settled, name)) continue;
      if (const auto place = index_of(written, name);
          place && written[*place] != estimate_.outputs[*place]) {
        estimate_.conventions.units[estimate_.outputs[*place]] = find_coordinate(name)->scale(unit);
      } else if (unit.is_text() && unit.text() == kGeodetic) {
        read_geodetic(name, unit);
      } else {
        read(name, unit);
      }
    }
  }

 private:
  void read_geodetic(const std::string& name, const Node& unit) {
    const auto has_fixes = [&](const SensorSection& sensor) {
      return sensor.model.name == name &&
             channels_of(sensor).front().frame == Channel::Frame::kWorld;
    };
    if (std::ranges::none_of(plant_.sensors, has_fixes))
      unit.fail("only a sensor of the type gnss or position can be geodetic");
    estimate_.conventions.units[name] = {.is_geodetic = true};
  }

  /// A sensor and an output may share a name, and then share the unit.
  void read(const std::string& name, const Node& unit) {
    std::optional<Dimension> dimension;
    for (const SensorSection& sensor : plant_.sensors) {
      if (sensor.model.name != name) continue;
      dimension = channels_of(sensor).front().dimension;
      if (const std::size_t angles = sensor.model.angles.size(); angles % sensor.model.size != 0)
        unit.fail(
            "only some of this sensor's axes are angles, so no one unit fits. Split it in two");
    }
    const std::optional<std::size_t> place = index_of(estimate_.outputs, name);
    const Channel* output = place ? &channel_at(*place, outputs_) : nullptr;
    if (output != nullptr && output->dimension) dimension = output->dimension;

    const sim::Scale scale = estimate_.conventions.units[name] = read_scale(unit, dimension);
    if (output == nullptr) return;
    if (output->is_quaternion() && read_scale(unit, std::nullopt).dimension)
      unit.fail(
          R"(a quaternion has no unit. For fixed point, give the value of one count, such as "0.0001")");
    if (output->dimension || !scale.dimension) return;
    estimate_.channels.push_back(*output);
    estimate_.channels.back().dimension = scale.dimension;
  }

  const PlantSection& plant_;
  EstimatePlan& estimate_;
  std::vector<Channel> outputs_;
};

/// A sign of −1 is a unit of negative size, as that of "down" is.
void read_signs(const Node& signs, const PlantSection& plant, EstimatePlan& estimate) {
  const std::vector<std::string> written = estimate.conventions.names_of(estimate.outputs);
  signs.allow_only(names_with_units(written, plant));
  for (const auto& [name, sign] : signs.members()) {
    if (std::abs(sign.number()) != 1) sign.fail("must be 1 or -1");
    if (sign.number() == 1) continue;
    const std::optional<std::size_t> output = index_of(written, name);
    estimate.flipped.push_back(output ? estimate.outputs[*output] : name);
    sim::Scale& unit = estimate.conventions.units[estimate.flipped.back()];
    if (unit.is_geodetic) sign.fail("a latitude, a longitude or an altitude cannot be flipped");
    unit.per_si = -unit.per_si;
  }
}

/// Outputs such as "down" and "latitude" get the names of the true states that they become.
void adopt_coordinates(const PlantSection& plant, EstimatePlan& estimate) {
  if (!plant.has_coordinates) return;
  const auto meanings = rename_coordinates(estimate.outputs, words_of(plant.states));
  for (const Coordinate* meaning : meanings) {
    if (meaning == nullptr || meaning->name == meaning->stands_for) continue;
    estimate.conventions.names[std::string(meaning->stands_for)] = meaning->name;
    estimate.conventions.units[std::string(meaning->stands_for)] = meaning->scale();
  }
}

Channel channel_of(const std::string& name, const sim::Measurand& measurand, std::size_t first) {
  const auto [dimension, frame] = measurand;
  if (measurand.axes() == 1) return {name, Channel::Kind::kScalar, dimension, frame, {{first}}};
  return {name,
          Channel::Kind::kVector,
          dimension,
          frame,
          {{first, vector_axis(0)}, {first + 1, vector_axis(1)}, {first + 2, vector_axis(2)}}};
}

}  // namespace

Keys state_keys() {
  return {{"states", shape::list_of(shape::text())},
          {"angles", shape::list_of(shape::text()), "The states that wrap at 2π."}};
}

std::vector<Channel> read_state_angles(const Node& plant, const std::vector<std::string>& states) {
  std::vector<Channel> angles;
  for (const Node& name : plant.elements_at("angles"))
    angles.push_back({name.one_of(words_of(states)), Channel::Kind::kAngle, Dimension::kAngle});
  return angles;
}

std::vector<std::size_t> read_angle_axes(const Node& sensor, std::size_t axes) {
  std::vector<std::size_t> angles;
  for (const Node& axis : sensor.elements_at("angles")) {
    if (sensor.find("type")) sensor.fail_at("angles", "this type of sensor reads no angle");
    if (axis.whole() >= axes) axis.fail(fmt::format("this sensor's axes are 0 to {}", axes - 1));
    angles.push_back(axis.whole());
  }
  return angles;
}

std::vector<Channel> body_rate_channels() {
  std::vector<Channel> channels;
  for (const std::string_view name : Words{"wx", "wy", "wz"} + words_of(kGyroBiasNames)) {
    channels.push_back({std::string(name),
                        Channel::Kind::kVector,
                        Dimension::kAngularRate,
                        Channel::Frame::kBody,
                        {{0, vector_axis(channels.size() % 3)}}});
  }
  return channels;
}

std::optional<Dimension> dimension_of_type(std::string_view sensor_type) {
  const sim::InstrumentType* type = sim::find_instrument_type(sensor_type);
  return type != nullptr ? std::optional(type->first.dimension) : std::nullopt;
}

std::vector<Channel> channels_of(const SensorSection& sensor) {
  const sim::SensorModel& model = sensor.model;
  std::vector<Channel> channels;
  if (const sim::InstrumentType* type = sim::find_instrument_type(sensor.type)) {
    channels.push_back(channel_of(model.name, type->first, 0));
    if (type->second) channels.push_back(channel_of(model.name, *type->second, type->first.axes()));
    // They have no dimension, so that no frame turns them and no geodetic unit converts them.
    for (std::size_t axis = model.measured_axes(); axis < model.size; ++axis)
      channels.push_back({.name = model.name, .parts = {{axis}}});
    return channels;
  }
  for (std::size_t axis = 0; axis < model.size; ++axis) {
    const bool wraps = std::ranges::count(model.angles, axis) != 0;
    channels.push_back({model.name,
                        wraps ? Channel::Kind::kAngle : Channel::Kind::kScalar,
                        wraps ? Dimension::kAngle : sensor.dimension,
                        Channel::Frame::kNone,
                        {{axis}}});
  }
  return channels;
}

void read_conventions(const Node& node, const PlantSection& plant,
                      std::span<const std::string> geodetic_sensors, EstimatePlan& estimate) {
  adopt_coordinates(plant, estimate);
  if (const auto units = node.find("units"))
    UnitReader(plant, estimate).read(*units, geodetic_sensors);
  for (const std::string& name : geodetic_sensors)
    estimate.conventions.units[name] = {.is_geodetic = true};
  if (const auto signs = node.find("signs")) read_signs(*signs, plant, estimate);
  if (const auto frames = node.find("sensor_frames")) {
    estimate.sensor_frames = read_frames(*frames, estimate.conventions.frames);
  }
  const auto is_geodetic = [](const auto& unit) { return unit.second.is_geodetic; };
  if (std::ranges::none_of(estimate.conventions.units, is_geodetic)) return;
  if (!plant.origin) node.fail(R"(latitude, longitude and altitude need the plant's "origin")");
  estimate.conventions.origin = plant.origin;
}

}  // namespace hil
