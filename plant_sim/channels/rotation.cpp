#include "plant_sim/channels/rotation.hpp"

#include <cmath>
#include <numbers>

#include "estimator/filters/rotation.hpp"

namespace hil::sim {
namespace {

Eigen::Quaterniond as_eigen(const Rotation& q) {
  return {q[0], q[1], q[2], q[3]};
}

Rotation as_rotation(const Eigen::Quaterniond& q) {
  return {q.w(), q.x(), q.y(), q.z()};
}

/// Eigen's normalized() leaves zero as it is, and an estimate of zero would then score no error.
Eigen::Quaterniond of_unit_length(Eigen::Quaterniond q) {
  q.coeffs() /= q.norm();
  return q;
}

}  // namespace

double wrapped(double angle) {
  return std::remainder(angle, 2 * std::numbers::pi);
}

Rotation product(const Rotation& left, const Rotation& right) {
  return as_rotation(as_eigen(left) * as_eigen(right));
}

Rotation conjugate(const Rotation& q) {
  return as_rotation(as_eigen(q).conjugate());
}

std::array<double, 3> rotated(const Rotation& q, const std::array<double, 3>& vector) {
  const Eigen::Vector3d turned = of_unit_length(as_eigen(q)) * Eigen::Vector3d(vector.data());
  return {turned.x(), turned.y(), turned.z()};
}

Rotation rotation_between(const Rotation& estimate, const Rotation& truth) {
  return as_rotation(of_unit_length(as_eigen(estimate) * as_eigen(truth).conjugate()));
}

std::array<double, 3> rotation_vector(const Rotation& q) {
  const Eigen::Vector3d vector = filters::rotation_vector(as_eigen(q));
  return {vector.x(), vector.y(), vector.z()};
}

// 2·acos|w|, 2·atan(z/|w|) and 2·acos√(w² + z²), in forms that keep their digits near zero.
double total_angle(const Rotation& q) {
  return 2 * std::atan2(as_eigen(q).vec().norm(), std::abs(q[0]));
}

double heading_angle(const Rotation& q) {
  return 2 * std::atan2(q[3], std::abs(q[0]));
}

double inclination_angle(const Rotation& q) {
  return 2 * std::atan2(std::hypot(q[1], q[2]), std::hypot(q[0], q[3]));
}

Rotation rotation_of(const EulerAngles& angles) {
  return as_rotation(filters::rotation_of_euler_angles(angles));
}

EulerAngles euler_angles(const Rotation& q) {
  return filters::euler_angles(of_unit_length(as_eigen(q)));
}

Rotation slerp(const Rotation& from, const Rotation& to, double share) {
  return as_rotation(of_unit_length(as_eigen(from)).slerp(share, of_unit_length(as_eigen(to))));
}

}  // namespace hil::sim
