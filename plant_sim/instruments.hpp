#pragma once

#include <array>
#include <span>
#include <string_view>

#include <Eigen/Geometry>

#include "estimator/filters/constants.hpp"

// What a perfect sensor on a moving body reads. Every plant that has such a body shares this.
namespace hil::sim {

/// The motion of a body's origin. The world is east-north-up, and the body forward-left-up.
struct Kinematics {
  Eigen::Vector3d position = Eigen::Vector3d::Zero();  ///< These three are in the world frame.
  Eigen::Vector3d velocity = Eigen::Vector3d::Zero();
  Eigen::Vector3d acceleration = Eigen::Vector3d::Zero();
  Eigen::Quaterniond orientation = Eigen::Quaterniond::Identity();  ///< From body to world.
  Eigen::Vector3d rate = Eigen::Vector3d::Zero();  ///< These two are in the body frame.
  Eigen::Vector3d angular_acceleration = Eigen::Vector3d::Zero();

  /// The same for a point that is at `arm` in the body frame, and moves there at these rates.
  Kinematics at(const Eigen::Vector3d& arm,
                const Eigen::Vector3d& arm_velocity = Eigen::Vector3d::Zero(),
                const Eigen::Vector3d& arm_acceleration = Eigen::Vector3d::Zero()) const;
};

/// A flat Earth that does not turn, in the standard atmosphere.
struct Surroundings {
  double gravity = filters::kStandardGravity;
  Eigen::Vector3d magnetic_field{0, 20, -44};  ///< µT, east, north and up.
  Eigen::Vector3d wind = Eigen::Vector3d::Zero();
  double origin_altitude = 0;  ///< m above sea level.
  double ground = 0;           ///< m above the origin.
};

enum class Instrument {
  kGyroscope,
  kAccelerometer,
  kMagnetometer,
  kGnss,
  kPosition,
  kBarometer,
  kAirspeed,
  kRangefinder,
  kOdometer,
};

/// How many values it reads.
std::size_t axes_of(Instrument instrument);

struct MountedInstrument {
  Instrument instrument = Instrument::kGyroscope;
  Eigen::Vector3d position = Eigen::Vector3d::Zero();            ///< m, from the centre of mass.
  Eigen::Quaterniond mounting = Eigen::Quaterniond::Identity();  ///< From its axes to the body's.
};

/// Writes the readings of all the instruments, one after another. A rangefinder that does not see
/// the ground reads NaN.
void read_instruments(std::span<const MountedInstrument> instruments, const Kinematics& body,
                      const Surroundings& surroundings, std::span<double> readings);

/// A body's PlantSample::internals. The first six are along its own axes, without gravity.
inline constexpr std::array<std::string_view, 18> kBodyInternals{
    "vx",   "vy",    "vz", "ax",     "ay",      "az",   "roll",   "pitch",   "yaw",
    "east", "north", "up", "v_east", "v_north", "v_up", "a_east", "a_north", "a_up"};

/// It does nothing where they are not wanted.
void write_internals(const Kinematics& body, std::span<double> internals);

}  // namespace hil::sim
