#include "plant_sim/instruments.hpp"

#include <algorithm>
#include <cmath>

#include "estimator/filters/navigation/atmosphere.hpp"
#include "plant_sim/instrument_types.hpp"
#include "plant_sim/views.hpp"

namespace hil::sim {

using Eigen::Vector3d;

struct SensorPose {
  const Kinematics& point;  ///< Of the place where it is mounted.
  const Eigen::Quaterniond& mounting;
  Eigen::Quaterniond from_world;
  const Surroundings& world;
};

namespace {

void put_axes(const Vector3d& values, double* reading) {
  std::copy_n(values.data(), 3, reading);
}

void read_gyroscope(const SensorPose& at, double* reading) {
  put_axes(at.mounting.conjugate() * at.point.rate, reading);
}

void read_accelerometer(const SensorPose& at, double* reading) {
  put_axes(at.from_world * (at.point.acceleration + Vector3d(0, 0, at.world.gravity)), reading);
}

void read_magnetometer(const SensorPose& at, double* reading) {
  put_axes(at.from_world * at.world.magnetic_field, reading);
}

void read_position(const SensorPose& at, double* reading) {
  put_axes(at.point.position, reading);
}

void read_gnss(const SensorPose& at, double* reading) {
  put_axes(at.point.position, reading);
  put_axes(at.point.velocity, reading + 3);
}

void read_barometer(const SensorPose& at, double* reading) {
  *reading = filters::StandardAtmosphere<double>::pressure(at.world.origin_altitude +
                                                           at.point.position.z());
}

void read_airspeed(const SensorPose& at, double* reading) {
  *reading = (at.point.velocity - at.world.wind).norm();
}

void read_rangefinder(const SensorPose& at, double* reading) {
  const double cosine = (at.from_world * Vector3d::UnitZ()).z();
  *reading = cosine > 0 ? std::max(at.point.position.z() - at.world.ground, 0.0) / cosine : NAN;
}

void read_odometer(const SensorPose& at, double* reading) {
  *reading = (at.from_world * at.point.velocity).x();
}

constexpr auto kInstrumentTypes = [] {
  using enum Instrument;
  using enum Dimension;
  using enum Channel::Frame;
  return std::to_array<InstrumentType>({
      {"gyroscope", kGyroscope, {kAngularRate, kBody}, {}, true, read_gyroscope},
      {"accelerometer", kAccelerometer, {kAcceleration, kBody}, {}, true, read_accelerometer},
      {"magnetometer", kMagnetometer, {kMagneticField, kBody}, {}, true, read_magnetometer},
      {"gnss", kGnss, {kLength, kWorld}, {{kSpeed, kWorld}}, false, read_gnss},
      {"position", kPosition, {kLength, kWorld}, {}, false, read_position},
      {"barometer", kBarometer, {kPressure}, {}, false, read_barometer},
      {"airspeed", kAirspeed, {kSpeed}, {}, false, read_airspeed},
      {"rangefinder", kRangefinder, {kLength}, {}, true, read_rangefinder},
      {"odometer", kOdometer, {kSpeed}, {}, true, read_odometer},
  });
}();

const InstrumentType& type_of(Instrument instrument) {
  return *std::ranges::find(kInstrumentTypes, instrument, &InstrumentType::instrument);
}

}  // namespace

std::span<const InstrumentType> instrument_types() {
  return kInstrumentTypes;
}

const InstrumentType* find_instrument_type(std::string_view name) {
  const auto* found = std::ranges::find(kInstrumentTypes, name, &InstrumentType::name);
  return found == kInstrumentTypes.end() ? nullptr : found;
}

Kinematics Kinematics::at(const Vector3d& arm, const Vector3d& arm_velocity,
                          const Vector3d& arm_acceleration) const {
  Kinematics point = *this;
  point.position += orientation * arm;
  point.velocity += orientation * (arm_velocity + rate.cross(arm));
  // a + R·(r'' + ω' × r + 2·ω × r' + ω × (ω × r))
  point.acceleration += orientation * (arm_acceleration + angular_acceleration.cross(arm) +
                                       rate.cross(2 * arm_velocity + rate.cross(arm)));
  return point;
}

std::size_t axes_of(Instrument instrument) {
  const InstrumentType& type = type_of(instrument);
  return type.first.axes() + (type.second ? type.second->axes() : 0);
}

void write_internals(const Kinematics& body, std::span<double> internals) {
  if (internals.size() != kBodyInternals.size()) return;
  const Eigen::Quaterniond& q = body.orientation;
  const EulerAngles angles = euler_angles({q.w(), q.x(), q.y(), q.z()});
  as_vector(internals) << q.conjugate() * body.velocity, q.conjugate() * body.acceleration,
      Vector3d(angles.data()), body.position, body.velocity, body.acceleration;
}

void read_instruments(std::span<const MountedInstrument> instruments, const Kinematics& body,
                      const Surroundings& surroundings, std::span<double> readings) {
  for (const MountedInstrument& mounted : instruments) {
    const Eigen::Quaterniond from_world = (body.orientation * mounted.mounting).conjugate();
    type_of(mounted.instrument)
        .read({body.at(mounted.position), mounted.mounting, from_world, surroundings},
              readings.data());
    readings = readings.subspan(axes_of(mounted.instrument));
  }
}

}  // namespace hil::sim
