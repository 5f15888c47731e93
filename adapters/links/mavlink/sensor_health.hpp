#pragma once

#include "adapters/links/mavlink/packet.hpp"
#include "adapters/links/mavlink/vehicle.hpp"

namespace hil::links::mavlink {

/// Which sensors the autopilot distrusts, from SYS_STATUS and ESTIMATOR_STATUS. Both speak of a
/// kind of sensor, so all of that kind share the verdict.
class SensorHealth {
 public:
  /// The vehicle must outlive it.
  explicit SensorHealth(const Vehicle& vehicle) : vehicle_(vehicle) {}

  void add(const Packet& packet);

  /// Bit i: sensor i. Nothing until either message has come.
  std::optional<std::uint32_t> distrusted() const;

 private:
  std::uint32_t sensors_of(Vehicle::Sensor::Kind kind) const;

  const Vehicle& vehicle_;
  std::optional<std::uint32_t> unhealthy_;
  std::optional<std::uint32_t> rejected_;
};

}  // namespace hil::links::mavlink
