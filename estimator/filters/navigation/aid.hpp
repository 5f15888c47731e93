#pragma once

#include <limits>

#include <Eigen/Geometry>

#include "estimator/filters/matrix.hpp"
#include "estimator/released_members.hpp"

namespace hil::filters {

/// A GNSS receiver is two aids: its velocity, and its position.
enum class AidKind {
  kPosition,      ///< East, north and up, in m.
  kVelocity,      ///< The same in m/s.
  kMagnetometer,  ///< Three axes, in any unit.
  kBarometer,     ///< Pa
  kAirspeed,      ///< m/s, true airspeed.
  kRangefinder,   ///< m, along the sensor's down axis.
  kOdometer,      ///< m/s, along the sensor's forward axis.
  kWheels,  ///< No sensor: the vehicle moves along the body's forward axis. Give it zeros at each
            ///< step.
};

/// A sensor that corrects the navigation filter. One with a single value uses each vector's first.
template <typename Scalar>
struct Aid {
  using Vector3 = Vector<Scalar, 3>;

  AidKind kind = AidKind::kPosition;
  Vector3 variance = Vector3::Ones();  ///< Of a reading's white noise, in the reading's unit.
  Scalar delay_s{0};  ///< How much older a reading is than the IMU's that comes with it.

  Vector3 lever_arm = Vector3::Zero();  ///< From the IMU, in the body frame.
  Eigen::Quaternion<Scalar> mounting = Eigen::Quaternion<Scalar>::Identity();  ///< Sensor to body.

  /// The standard deviation of an error that varies slowly, and its correlation time. That error is
  /// a position's offset (m), the magnetic heading's (rad), the pressure altitude's (m), an
  /// odometer's scale error, or the yaw and pitch of the IMU against the wheels (rad). The filter
  /// estimates it.
  Vector3 wander = Vector3::Zero();
  Scalar wander_s{1};

  /// The ends of a single value's range. A reading at the top, or a height at the bottom, is
  /// skipped.
  Scalar lowest = -std::numeric_limits<Scalar>::infinity();
  Scalar highest = std::numeric_limits<Scalar>::infinity();

  /// For a fix: the deviation of `delay_s`. Above zero, the filter learns the rest of the delay, as
  /// one more state where the aids leave room.
  Scalar delay_doubt_s{0};

  bool is_fix() const { return kind == AidKind::kPosition || kind == AidKind::kVelocity; }

  /// Whether its states return to zero in `wander_s`. The others walk at random.
  bool relaxes() const {
    return kind != AidKind::kAirspeed && kind != AidKind::kRangefinder &&
           kind != AidKind::kBarometer;
  }

  /// How many states it adds to the filter. Airspeed adds the wind, and a rangefinder the ground.
  int states() const {
    if (kind == AidKind::kPosition) return wander.isZero(0) ? 0 : 3;
    if (kind == AidKind::kVelocity) return 0;
    return kind == AidKind::kAirspeed || kind == AidKind::kWheels ? 2 : 1;
  }
};

inline constexpr int kMostAids = 10;
inline constexpr int kMostAidStates = 13;

/// What became of one reading.
template <typename Scalar>
struct AidReport {
  bool is_refused = false;  ///< Some of it was gated, disturbed or not finite.
  int degrees = 0;          ///< How many values went into the NIS. Gated ones count too.
  Scalar nis{0};
  Scalar log_likelihood{0};  ///< A gated value counts as if it lay on the gate.
};

}  // namespace hil::filters

HIL_RELEASED_MEMBERS_OF_TEMPLATE(hil::filters::Aid, &S::kind, &S::variance, &S::delay_s,
                                 &S::lever_arm, &S::mounting, &S::wander, &S::wander_s, &S::lowest,
                                 &S::highest);
