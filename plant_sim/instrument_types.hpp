#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "plant_sim/channels/channel.hpp"
#include "plant_sim/instruments.hpp"

namespace hil::sim {

/// A quantity that a sensor reads: a vector of three axes if it has a frame, and else one number.
struct Measurand {
  Dimension dimension;
  Channel::Frame frame = Channel::Frame::kNone;

  constexpr std::size_t axes() const { return frame == Channel::Frame::kNone ? 1 : 3; }
};

/// Where a sensor is at one sample.
struct SensorPose;

/// All that the bench knows of a type of sensor. A new one is a row in instruments.cpp.
struct InstrumentType {
  std::string_view name;  ///< As a scenario writes it.
  Instrument instrument;
  Measurand first;
  std::optional<Measurand> second;
  bool has_direction;  ///< Whether it matters how the sensor is turned on the body.
  void (*read)(const SensorPose& at, double* reading);
};

std::span<const InstrumentType> instrument_types();
/// Null for any other name.
const InstrumentType* find_instrument_type(std::string_view name);

}  // namespace hil::sim
