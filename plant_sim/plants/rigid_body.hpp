#pragma once

#include <array>
#include <memory>
#include <vector>

#include <Eigen/Geometry>

#include "estimator/filters/constants.hpp"
#include "plant_sim/instruments.hpp"
#include "plant_sim/plant.hpp"
#include "plant_sim/signals.hpp"

namespace hil::sim {

/// A rigid body that turns by Euler's equation, in the body's frame:
///
///     J·ω' = B·u + w − damping∘ω + righting·(z × up) − ω × J·ω
///
/// Its truth is qw, qx, qy, qz, which turns body vectors into east-north-up, and then ω.
struct RigidBodyModel {
  Eigen::Matrix3d inertia = Eigen::Matrix3d::Identity();  ///< kg·m²
  Eigen::Vector3d damping = Eigen::Vector3d::Zero();      ///< N·m·s/rad
  double righting = 0;  ///< N·m/rad: what brings a boat back upright.
  Eigen::Matrix3Xd B;
  std::vector<Signal> inputs;
  Eigen::Matrix3d Q = Eigen::Matrix3d::Zero();  ///< Of the torque w, held over each period.

  /// Of the centre of mass, in m/s² east, north and up. It starts at rest at the origin.
  std::array<Signal, 3> acceleration{constant_signal(0), constant_signal(0), constant_signal(0)};
  double gravity = filters::kStandardGravity;
  Eigen::Vector3d magnetic_field{0, 20, -44};  ///< µT, east, north and up.

  Eigen::Quaterniond orientation0 = Eigen::Quaterniond::Identity();
  Eigen::Vector3d rate0 = Eigen::Vector3d::Zero();
  std::vector<MountedInstrument> instruments;
};

std::unique_ptr<Plant> make_rigid_body(const RigidBodyModel& model, double period_s,
                                       std::uint64_t seed);

}  // namespace hil::sim
