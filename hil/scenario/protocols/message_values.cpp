#include "hil/scenario/protocols/message_values.hpp"

#include <fmt/format.h>

#include "hil/conventions/coordinates.hpp"
#include "hil/scenario/conventions.hpp"

namespace hil {

using ValueKind = links::custom::Value::Kind;

MessageValues::MessageValues(const PlantSection& plant, const EstimatePlan& estimate,
                             links::Direction direction)
    : is_sent_(direction == links::Direction::kToTarget) {
  values_ = {{{ValueKind::kTime}, "t", sim::Dimension::kTime}, {{ValueKind::kSequence}, "seq"}};
  if (!is_sent_) {
    add_outputs(plant, estimate);
    values_.push_back({{ValueKind::kHealth}, "health"});
    for (std::size_t i = 0; const SensorSection& sensor : plant.sensors)
      values_.push_back({{ValueKind::kDistrusts, i++}, "health." + sensor.model.name});
    values_.push_back({{ValueKind::kStepUs}, "step_us", sim::Dimension::kTime, 1e6});
    values_.push_back({{ValueKind::kIgnored}, "_"});
    return;
  }
  add_readings(plant, estimate.conventions);
  for (std::size_t i = 0; const std::string& input : plant.inputs) {
    const sim::Scale unit = estimate.conventions.unit_of(input);
    values_.push_back({{ValueKind::kInput, i++}, input, unit.dimension, std::abs(unit.per_si)});
  }
}

void MessageValues::add_readings(const PlantSection& plant, const Conventions& conventions) {
  std::size_t reading = 0;
  for (std::size_t index = 0; const SensorSection& sensor : plant.sensors) {
    const std::string& name = sensor.model.name;
    const sim::Scale unit = conventions.unit_of(name);
    for (std::size_t axis = 0; const sim::Channel& channel : channels_of(sensor)) {
      for (const std::size_t end = axis + channel.parts.size(); axis < end; ++axis) {
        NamedValue value{{ValueKind::kReading, reading++},
                         fmt::format("{}.{}", name, axis),
                         channel.dimension ? channel.dimension : unit.dimension,
                         std::abs(unit.per_si),
                         1U << index};
        if (unit.is_geodetic && axis < 2) {
          value.is_latitude = true;
          value.per_si = find_coordinate(kGeodeticNames[0])->scale().per_si;
        }
        values_.push_back(value);
      }
    }
    values_.push_back(
        {.value = {ValueKind::kIsNew, index}, .name = name + ".new", .sensors = 1U << index});
    values_.push_back(
        {{ValueKind::kStamp, index}, name + ".t", sim::Dimension::kTime, 1, 1U << index});
    ++index;
  }
}

void MessageValues::add_outputs(const PlantSection& plant, const EstimatePlan& estimate) {
  for (const sim::Channel& channel :
       sim::channels_of_outputs(estimate.outputs, plant.truth(), estimate.channels)) {
    for (const sim::Channel::Part& part : channel.parts) {
      const std::string& output = estimate.outputs[part.place];
      const sim::Scale unit = estimate.conventions.unit_of(output);
      values_.push_back({{ValueKind::kOutput, part.place},
                         estimate.conventions.name_of(output),
                         channel.is_quaternion() ? std::nullopt : channel.dimension,
                         std::abs(unit.per_si),
                         0,
                         unit.is_geodetic && output != sim::kPositionNames[2]});
    }
  }
}

std::vector<NamedValue> MessageValues::find(const std::string& name, const Node& node) const {
  std::vector<NamedValue> found;
  Words known;
  for (const NamedValue& value : values_) {
    if (value.name == name) return {value};
    const bool is_reading = value.value.kind == ValueKind::kReading;
    if (is_reading && value.name.substr(0, value.name.rfind('.')) == name) found.push_back(value);
    if (value.value.kind != ValueKind::kIsNew && value.value.kind != ValueKind::kStamp &&
        (value.value.kind != ValueKind::kDistrusts || name.starts_with("health")))
      known.push_back(value.name);
  }
  if (!found.empty()) return found;
  node.fail(fmt::format(
      R"("{}" is not {}{})", name,
      is_sent_ ? "t, seq, a reading or an input" : R"(t, seq, "_" or one of estimator.outputs)",
      suggestion(name, known)));
}

double factor_for(const NamedValue& value, const Node& unit) {
  const sim::Scale scale = value.is_latitude ? find_coordinate(kGeodeticNames[0])->scale(unit)
                                             : read_scale(unit, value.dimension);
  return scale.per_si / value.per_si;
}

}  // namespace hil
