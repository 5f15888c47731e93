#pragma once

// How the bench describes a run's sensors to the navigation estimator.
namespace hil::filters {

/// The columns of the parameter "aids", which has a row for each aid.
struct AidColumn {
  static constexpr int kKind = 0;
  static constexpr int kSensor = 1;
  static constexpr int kFirstAxis = 2;  ///< Of the sensor: a GNSS receiver's velocity starts at 3.
  static constexpr int kDelay = 3;
  static constexpr int kVariance = 4;
  static constexpr int kLeverArm = 7;
  static constexpr int kMounting = 10;  ///< w, x, y, z
  static constexpr int kWander = 14;
  static constexpr int kWanderTime = 17;
  static constexpr int kRange = 18;  ///< The lowest and the highest reading.
  static constexpr int kCount = 20;
};

/// The columns of the parameter "imu", whose rows are the gyroscope and the accelerometer.
struct ImuColumn {
  static constexpr int kSensor = 0;
  static constexpr int kDelay = 1;
  static constexpr int kPosition = 2;  ///< From the body's origin.
  static constexpr int kMounting = 5;
  static constexpr int kCount = 9;
};

/// The axes that follow a receiver's position and velocity, where it states its accuracy. Each is
/// the standard deviation of one axis.
struct StatedAxis {
  static constexpr int kHorizontal = 6;
  static constexpr int kVertical = 7;
  static constexpr int kSpeed = 8;
  static constexpr int kEnd = 9;
};

/// Position, velocity, the quaternion, and the biases of the gyroscope and the accelerometer.
inline constexpr int kNavigationOutputs = 16;

}  // namespace hil::filters
