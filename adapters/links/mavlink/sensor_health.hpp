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

  /// Times are the run's.
  void add(const Packet& packet, double time_s);

  /// Bit i: sensor i. Nothing until either message has come, or once both have stopped coming.
  std::optional<std::uint32_t> distrusted(double time_s) const;

  /// The sensors that the messages have never spoken of. There are none until one has come.
  std::uint32_t unreported() const;

 private:
  /// What the newest message of one kind says.
  struct Status {
    std::uint32_t distrusted = 0;
    std::optional<double> time_s;
    double longest_interval_s = 0;

    void renew(double now_s);
    bool is_fresh(double now_s) const;
  };

  void judge(Status& status, Vehicle::Sensor::Kind kind, bool is_reported, bool is_bad);
  std::uint32_t sensors_of(Vehicle::Sensor::Kind kind) const;

  const Vehicle& vehicle_;
  Status system_;
  Status estimator_;
  std::uint32_t reported_ = 0;
};

}  // namespace hil::links::mavlink
