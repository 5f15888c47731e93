#include "adapters/links/mavlink/sensor_health.hpp"

namespace hil::links::mavlink {

void SensorHealth::add(const Packet& packet) {
  using enum Vehicle::Sensor::Kind;
  const auto blame = [&](std::uint32_t& sensors, Vehicle::Sensor::Kind kind, bool is_bad) {
    if (is_bad) sensors |= sensors_of(kind);
  };
  if (const auto status = packet.as<SysStatus>()) {
    // The bits are those of MAV_SYS_STATUS_SENSOR.
    constexpr std::array<std::pair<Vehicle::Sensor::Kind, std::uint32_t>, 7> kBits{
        {{kGyroscope, 1},
         {kAccelerometer, 2},
         {kMagnetometer, 4},
         {kBarometer, 8},
         {kAirspeed, 16},
         {kGnss, 32},
         {kRangefinder, 256}}};
    unhealthy_ = 0;
    for (const auto& [kind, bit] : kBits)
      blame(*unhealthy_, kind, (status->sensors_present & ~status->sensors_health & bit) != 0);
  }
  if (const auto status = packet.as<EstimatorStatus>()) {
    rejected_ = 0;
    blame(*rejected_, kGnss,
          status->vel_ratio > 1 || status->pos_horiz_ratio > 1 ||
              (status->flags & EstimatorStatus::kGpsGlitch) != 0);
    blame(*rejected_, sensors_of(kBarometer) != 0 ? kBarometer : kGnss, status->pos_vert_ratio > 1);
    blame(*rejected_, kMagnetometer, status->mag_ratio > 1);
    blame(*rejected_, kRangefinder, status->hagl_ratio > 1);
    blame(*rejected_, kAirspeed, status->tas_ratio > 1);
    blame(*rejected_, kAccelerometer, (status->flags & EstimatorStatus::kAccelError) != 0);
  }
}

std::optional<std::uint32_t> SensorHealth::distrusted() const {
  if (!unhealthy_ && !rejected_) return std::nullopt;
  return unhealthy_.value_or(0) | rejected_.value_or(0);
}

std::uint32_t SensorHealth::sensors_of(Vehicle::Sensor::Kind kind) const {
  std::uint32_t sensors = 0;
  for (const Vehicle::Sensor& sensor : vehicle_.sensors) {
    if (sensor.kind == kind) sensors |= 1U << sensor.index;
  }
  return sensors;
}

}  // namespace hil::links::mavlink
