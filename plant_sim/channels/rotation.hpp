#pragma once

#include <array>

// Rotations as plain numbers, so that their users need not compile Eigen.
namespace hil::sim {

/// A Hamilton quaternion: w, x, y, z. Neither its sign nor its length matters. One of length zero
/// is no rotation at all, and whatever is computed from it is NaN.
using Rotation = std::array<double, 4>;

/// Roll, pitch and yaw in radians, of R = Rz(yaw)·Ry(pitch)·Rx(roll).
using EulerAngles = std::array<double, 3>;

/// The same angle, from −π to π.
double wrapped(double angle);

Rotation product(const Rotation& left, const Rotation& right);
Rotation conjugate(const Rotation& q);
std::array<double, 3> rotated(const Rotation& q, const std::array<double, 3>& vector);

/// estimate·truth⁻¹, of length one: the error in the world frame.
Rotation rotation_between(const Rotation& estimate, const Rotation& truth);

/// The axis times the angle, which is at most π.
std::array<double, 3> rotation_vector(const Rotation& q);

/// How far q turns in all; about the vertical; and away from the vertical. These are the errors of
/// Laidig et al., "BROAD", Data 6(7):72, 2021.
double total_angle(const Rotation& q);
double heading_angle(const Rotation& q);
double inclination_angle(const Rotation& q);

Rotation rotation_of(const EulerAngles& angles);
EulerAngles euler_angles(const Rotation& q);

/// Along the shortest turn, at a constant rate.
Rotation slerp(const Rotation& from, const Rotation& to, double share);

}  // namespace hil::sim
