#pragma once

#include <optional>
#include <vector>

#include <Eigen/Geometry>

// Estimates how a log's truth lies to its IMU, from the log alone. No estimator takes part, so the
// result cannot absorb an estimator's errors.
namespace hil {

/// What is not known at a sample is NaN. The readings are in the body's frame.
struct MotionSample {
  double time_s = 0;
  Eigen::Quaterniond truth;
  Eigen::Vector3d gyroscope;
  Eigen::Vector3d accelerometer;
  Eigen::Vector3d magnetometer;
};

using Motion = std::vector<MotionSample>;

inline constexpr double kFurthestOffsetS = 10;

// The first two give nothing unless the truth then turns as the gyroscope says.

/// What must be added to the truth's times.
std::optional<double> fit_offset_s(const Motion& motion);

/// The M for which truth·M is the body's orientation. A body that turns about one axis alone leaves
/// M's turn about that axis open, and the least one is taken.
std::optional<Eigen::Quaterniond> fit_mounting(const Motion& motion);

/// The mean of one sensor's readings, in the truth's world frame. NaN where there is none.
Eigen::Vector3d mean_in_world(const Motion& motion, Eigen::Vector3d MotionSample::*sensor);

}  // namespace hil
