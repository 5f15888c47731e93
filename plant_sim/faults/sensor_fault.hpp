#pragma once

#include <functional>
#include <limits>
#include <memory>
#include <span>
#include <string>

#include "plant_sim/random_stream.hpp"

namespace hil::sim {

/// What a sensor is about to send.
struct Reading {
  double time_s = 0;
  bool present = false;
  std::span<double> values;
};

class SensorFault {
 public:
  virtual ~SensorFault() = default;

  /// Sees each sample outside the fault's time, for a fault that needs the past.
  virtual void watch(const Reading& /*reading*/) {}

  /// Acts on a sample within the fault's time, and returns whether it touched it.
  virtual bool apply(Reading& reading) = 0;
};

/// Makes a fault afresh for each run, with a random stream of its own.
using FaultFactory = std::function<std::unique_ptr<SensorFault>(const RandomStream&)>;

struct ScheduledFault {
  std::string name;
  std::size_t sensor = 0;
  double start_s = 0;  ///< It is active for start_s ≤ t < end_s.
  double end_s = std::numeric_limits<double>::infinity();
  FaultFactory make;
};

}  // namespace hil::sim
