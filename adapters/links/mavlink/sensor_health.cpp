#include "adapters/links/mavlink/sensor_health.hpp"

#include <cmath>

namespace hil::links::mavlink {

void SensorHealth::Status::renew(double now_s) {
  longest_interval_s = std::max(longest_interval_s, now_s - time_s.value_or(now_s));
  time_s = now_s;
  distrusted = 0;
}

bool SensorHealth::Status::is_fresh(double now_s) const {
  constexpr double kLongestLifeS = 5;  // Autopilots send these at 0.5 Hz or more.
  const double life_s = longest_interval_s > 0 ? 3 * longest_interval_s : kLongestLifeS;
  return time_s && now_s - *time_s <= std::clamp(life_s, 0.5, kLongestLifeS);
}

void SensorHealth::judge(Status& status, Vehicle::Sensor::Kind kind, bool is_reported,
                         bool is_bad) {
  if (is_reported || is_bad) reported_ |= sensors_of(kind);
  if (is_bad) status.distrusted |= sensors_of(kind);
}

void SensorHealth::add(const Packet& packet, double time_s) {
  using enum Vehicle::Sensor::Kind;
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
    system_.renew(time_s);
    for (const auto& [kind, bit] : kBits) {
      const bool is_present = (status->sensors_present & bit) != 0;
      judge(system_, kind, is_present, is_present && (status->sensors_health & bit) == 0);
    }
  }
  if (const auto status = packet.as<EstimatorStatus>()) {
    estimator_.renew(time_s);
    const auto by_ratio = [&](Vehicle::Sensor::Kind kind, float ratio) {
      judge(estimator_, kind, !std::isnan(ratio), ratio > 1);
    };
    by_ratio(kGnss, status->vel_ratio);
    by_ratio(kGnss, status->pos_horiz_ratio);
    by_ratio(sensors_of(kBarometer) != 0 ? kBarometer : kGnss, status->pos_vert_ratio);
    by_ratio(kMagnetometer, status->mag_ratio);
    by_ratio(kRangefinder, status->hagl_ratio);
    by_ratio(kAirspeed, status->tas_ratio);
    judge(estimator_, kGnss, true, (status->flags & EstimatorStatus::kGpsGlitch) != 0);
    judge(estimator_, kAccelerometer, true, (status->flags & EstimatorStatus::kAccelError) != 0);
  }
}

std::optional<std::uint32_t> SensorHealth::distrusted(double time_s) const {
  std::optional<std::uint32_t> sensors;
  for (const Status* status : {&system_, &estimator_}) {
    if (status->is_fresh(time_s)) sensors = sensors.value_or(0) | status->distrusted;
  }
  return sensors;
}

std::uint32_t SensorHealth::unreported() const {
  return system_.time_s || estimator_.time_s ? ~reported_ : 0;
}

std::uint32_t SensorHealth::sensors_of(Vehicle::Sensor::Kind kind) const {
  std::uint32_t sensors = 0;
  for (const Vehicle::Sensor& sensor : vehicle_.sensors) {
    if (sensor.kind == kind) sensors |= 1U << sensor.index;
  }
  return sensors;
}

}  // namespace hil::links::mavlink
