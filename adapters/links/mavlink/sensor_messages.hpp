#pragma once

#include "adapters/links/mavlink/packet.hpp"
#include "adapters/links/mavlink/vehicle.hpp"
#include "adapters/links/messages.hpp"

namespace hil::links::mavlink {

/// Turns samples into HIL_GPS, DISTANCE_SENSOR and HIL_SENSOR.
class SensorMessages {
 public:
  /// The vehicle must outlive it.
  explicit SensorMessages(const Vehicle& vehicle);

  /// The HIL_SENSOR with id 0 goes with every sample, and goes last: in lockstep it moves the
  /// autopilot's clock on, and lets its filter run.
  void write(const Sample& sample, PacketWriter& writer, const std::function<void(Bytes)>& send);

  /// To the resolution of these messages.
  void round(Sample& sample) const;

 private:
  void update(const Vehicle::Sensor& sensor, const double* readings);

  const Vehicle& vehicle_;
  std::vector<HilSensor> units_;  // By id. An absent reading keeps its last value.
  double altitude_m_;
};

}  // namespace hil::links::mavlink
