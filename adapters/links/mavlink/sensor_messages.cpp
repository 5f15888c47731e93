#include "adapters/links/mavlink/sensor_messages.hpp"

#include <limits>

#include "estimator/filters/constants.hpp"
#include "estimator/filters/navigation/atmosphere.hpp"

namespace hil::links::mavlink {
namespace {

using SensorKind = Vehicle::Sensor::Kind;
using Atmosphere = filters::StandardAtmosphere<double>;

/// Counts for each degree of latitude and longitude, metre of altitude, and m/s.
constexpr std::array kGnssCounts{1e7, 1e7, 1e3, 1e2, 1e2, 1e2};

template <typename Integer>
Integer saturated(double value) {
  using Limits = std::numeric_limits<Integer>;
  if (std::isnan(value)) return 0;
  return static_cast<Integer>(std::clamp<double>(std::round(value), Limits::min(), Limits::max()));
}

Floats3 floats_of(const double* values, double factor = 1) {
  return {static_cast<float>(factor * values[0]), static_cast<float>(factor * values[1]),
          static_cast<float>(factor * values[2])};
}

HilGps gps_message(const Vehicle::Sensor& sensor, const double* readings, std::uint64_t time_us) {
  constexpr std::uint8_t kNoFix = 1;
  constexpr std::uint8_t kFix3d = 3;
  const bool has_fix =
      std::all_of(readings, readings + 6, [](double x) { return std::isfinite(x); });
  const double course_deg = filters::to_degrees(std::atan2(readings[4], readings[3]));
  HilGps message{};
  message.time_usec = time_us;
  for (std::size_t i = 0; i < 3; ++i) {
    message.place[i] = saturated<std::int32_t>(readings[i] * kGnssCounts[i]);
    message.velocity_cm_s[i] = saturated<std::int16_t>(readings[3 + i] * kGnssCounts[3 + i]);
  }
  // common.xml calls these two dilutions of precision, but PX4 reads them as errors in cm.
  message.eph = saturated<std::uint16_t>(
      std::max(100 * (sensor.states_accuracy ? readings[6] : sensor.sigma), 1.0));
  message.epv = saturated<std::uint16_t>(
      std::max(100 * (sensor.states_accuracy ? readings[7] : sensor.vertical_sigma), 1.0));
  message.speed_cm_s = saturated<std::uint16_t>(100 * std::hypot(readings[3], readings[4]));
  message.course_cdeg =
      saturated<std::uint16_t>(std::fmod(std::round(100 * course_deg) + 36'000, 36'000));
  message.fix_type = has_fix ? kFix3d : kNoFix;
  message.satellites_visible = has_fix ? 12 : 0;
  message.id = sensor.instance;
  return message;
}

DistanceSensor distance_message(const Vehicle::Sensor& sensor, double distance_m,
                                std::uint64_t time_us) {
  constexpr std::uint8_t kLaser = 0;
  constexpr std::uint8_t kDownward = 25;  // MAV_SENSOR_ROTATION_PITCH_270
  return {static_cast<std::uint32_t>(time_us / 1000),
          0,
          UINT16_MAX - 1,
          saturated<std::uint16_t>(100 * distance_m),
          kLaser,
          sensor.instance,
          kDownward,
          saturated<std::uint8_t>(1e4 * sensor.sigma * sensor.sigma)};
}

}  // namespace

SensorMessages::SensorMessages(const Vehicle& vehicle)
    : vehicle_(vehicle), units_(1), altitude_m_(vehicle.altitude_m) {
  for (const Vehicle::Sensor& sensor : vehicle.sensors)
    units_.resize(std::max<std::size_t>(units_.size(), sensor.instance + 1U));
  for (std::uint8_t id = 0; HilSensor & unit : units_) unit.id = id++;
}

void SensorMessages::write(const Sample& sample, PacketWriter& writer,
                           const std::function<void(Bytes)>& send) {
  const auto from_zero = [](std::int64_t time_us) {
    return static_cast<std::uint64_t>(std::max<std::int64_t>(time_us, 0));
  };
  for (const Vehicle::Sensor& sensor : vehicle_.sensors) {
    if (!sample.has(sensor.index)) continue;
    const double* readings = &sample.readings[sensor.first_reading];
    if (sensor.kind == SensorKind::kGnss) {
      send(writer.write(gps_message(sensor, readings, from_zero(sample.time_us(sensor.index)))));
    } else if (sensor.kind != SensorKind::kRangefinder) {
      update(sensor, readings);
    } else if (!std::isnan(*readings)) {
      send(writer.write(
          distance_message(sensor, *readings, from_zero(sample.time_us(sensor.index)))));
    }
  }
  std::for_each(units_.rbegin(), units_.rend(), [&](HilSensor& unit) {
    unit.time_usec = from_zero(sample.time_us());
    if (unit.fields_updated != 0 || unit.id == 0) send(writer.write(unit));
    unit.fields_updated = 0;
  });
}

void SensorMessages::update(const Vehicle::Sensor& sensor, const double* readings) {
  constexpr double kGaussPerMicrotesla = 0.01;
  constexpr double kGasConstantOfAir = 287.05287;
  HilSensor& unit = units_[sensor.instance];
  if (sensor.kind == SensorKind::kAccelerometer) {
    unit.acceleration = floats_of(readings);
    unit.fields_updated |= 0b111U;
  } else if (sensor.kind == SensorKind::kGyroscope) {
    unit.rate = floats_of(readings);
    unit.fields_updated |= 0b111U << 3U;
  } else if (sensor.kind == SensorKind::kMagnetometer) {
    unit.field_gauss = floats_of(readings, kGaussPerMicrotesla);
    unit.fields_updated |= 0b111U << 6U;
  } else if (sensor.kind == SensorKind::kBarometer) {
    const double altitude_m = Atmosphere::altitude(*readings);
    if (std::isfinite(altitude_m)) altitude_m_ = altitude_m;
    unit.abs_pressure_hpa = static_cast<float>(*readings / 100);
    unit.pressure_alt = static_cast<float>(altitude_m);
    unit.temperature = static_cast<float>(Atmosphere::scale_height(altitude_m_) *
                                              filters::kStandardGravity / kGasConstantOfAir -
                                          273.15);
    unit.fields_updated |= 0b1101U << 9U;
  } else {
    // q = ½ρv², where ρ = p / (g·H)
    const double density = Atmosphere::pressure(altitude_m_) /
                           (filters::kStandardGravity * Atmosphere::scale_height(altitude_m_));
    unit.diff_pressure_hpa =
        static_cast<float>(density * *readings * std::abs(*readings) / 2 / 100);
    unit.fields_updated |= 1U << 10U;
  }
}

void SensorMessages::round(Sample& sample) const {
  for (const Vehicle::Sensor& sensor : vehicle_.sensors) {
    double* readings = &sample.readings[sensor.first_reading];
    if (sensor.kind == SensorKind::kRangefinder) *readings = std::round(100 * *readings) / 100;
    if (sensor.kind == SensorKind::kGyroscope || sensor.kind == SensorKind::kAccelerometer)
      std::ranges::copy(floats_of(readings), readings);
    if (sensor.kind != SensorKind::kGnss) continue;
    for (std::size_t i = 0; i < kGnssCounts.size(); ++i)
      readings[i] = std::round(readings[i] * kGnssCounts[i]) / kGnssCounts[i];
  }
}

}  // namespace hil::links::mavlink
