#pragma once

#include <array>
#include <cmath>
#include <limits>

#include <Eigen/Geometry>

namespace hil::filters {

/// The rotation by the angle |v| about v.
template <typename Scalar>
Eigen::Quaternion<Scalar> rotation_by(const Eigen::Matrix<Scalar, 3, 1>& v) {
  const Scalar square = v.squaredNorm() / Scalar(4);  // Of half the angle.
  // A step's turn is mostly so small that the next terms of the series are lost in rounding.
  Scalar cosine = 1 - square / 2;
  Scalar sinc = 1 - square * Scalar(1.0 / 6);
  if (square * square > 6 * std::numeric_limits<Scalar>::epsilon()) {
    const Scalar half_angle = std::sqrt(square);
    cosine = std::cos(half_angle);
    sinc = std::sin(half_angle) / half_angle;
  }
  const Eigen::Matrix<Scalar, 3, 1> axis_part = v * (sinc / Scalar(2));
  return {cosine, axis_part.x(), axis_part.y(), axis_part.z()};
}

/// The shortest v for which rotation_by(v) is q or −q.
template <typename Scalar>
Eigen::Matrix<Scalar, 3, 1> rotation_vector(const Eigen::Quaternion<Scalar>& q) {
  const Eigen::AngleAxis<Scalar> rotation(q);
  return rotation.angle() * rotation.axis();
}

/// The shortest v for which rotation_by(v) turns `direction` to point along +z.
template <typename Scalar>
Eigen::Matrix<Scalar, 3, 1> turn_upright(const Eigen::Matrix<Scalar, 3, 1>& direction) {
  using Vector3 = Eigen::Matrix<Scalar, 3, 1>;
  const Vector3 axis = direction.cross(Vector3::UnitZ());
  const Scalar sine = axis.norm();
  return std::atan2(sine, direction.z()) *
         (sine > Scalar(0) ? Vector3(axis / sine) : Vector3(Vector3::UnitX()));
}

/// From roll, pitch and yaw: R = Rz(yaw)·Ry(pitch)·Rx(roll).
template <typename Scalar>
Eigen::Quaternion<Scalar> rotation_of_euler_angles(const std::array<Scalar, 3>& angles) {
  using Turn = Eigen::AngleAxis<Scalar>;
  using Axis = Eigen::Matrix<Scalar, 3, 1>;
  return Turn(angles[2], Axis::UnitZ()) * Turn(angles[1], Axis::UnitY()) *
         Turn(angles[0], Axis::UnitX());
}

/// The reverse, by half angles, which still give the rotation back at a pitch of ±90°:
///
///     w + y = a·cos ½(yaw − roll),  z − x = a·sin ½(yaw − roll),  a = √2·sin(½·pitch + π/4)
///     w − y = b·cos ½(yaw + roll),  z + x = b·sin ½(yaw + roll),  b = √2·cos(½·pitch + π/4)
template <typename Scalar>
std::array<Scalar, 3> euler_angles(const Eigen::Quaternion<Scalar>& q) {
  const auto [w, x, y, z] = std::array{q.w(), q.x(), q.y(), q.z()};
  const auto pi = static_cast<Scalar>(EIGEN_PI);
  const Scalar half_difference = std::atan2(z - x, w + y);
  const Scalar half_sum = std::atan2(z + x, w - y);
  return {std::remainder(half_sum - half_difference, 2 * pi),
          2 * std::atan2(std::hypot(w + y, z - x), std::hypot(w - y, z + x)) - pi / 2,
          std::remainder(half_sum + half_difference, 2 * pi)};
}

}  // namespace hil::filters
