#pragma once

#include <array>
#include <limits>

#include "estimator/filters/constants.hpp"
#include "estimator/released_members.hpp"

namespace hil::filters {

/// What the navigation filter assumes of its IMU and its surroundings. Noises are densities, so
/// the same settings serve any sample rate. The defaults suit an uncalibrated consumer MEMS unit on
/// a vehicle. docs/navigation.md gives the reason for each.
template <typename Scalar>
struct NavigationSettings {
  Scalar gyro_noise = Scalar(3e-4);        ///< rad/s/√Hz
  Scalar gyro_scale_noise = Scalar(1e-3);  ///< The same for each rad/s: scale and axis errors.
  Scalar gyro_bias = Scalar(0.05);         ///< rad/s: the standard deviation at the start.
  Scalar gyro_bias_walk = Scalar(3e-5);    ///< rad/s/√s
  Scalar gyro_range = std::numeric_limits<float>::max();  ///< rad/s. A reading there is clipped.

  Scalar accel_noise = Scalar(5e-3);        ///< m/s²/√Hz
  Scalar accel_scale_noise = Scalar(1e-3);  ///< The same for each m/s² of acceleration.
  Scalar accel_bias = Scalar(0.3);          ///< m/s²
  Scalar accel_bias_walk = Scalar(1e-3);    ///< m/s²/√s
  Scalar accel_range = std::numeric_limits<float>::max();

  Scalar gravity = Scalar(kStandardGravity);
  Scalar declination_deg = Scalar(0);  ///< How far east of north the magnetic field points.
  Scalar heading_noise = Scalar(0.1);  ///< rad/√Hz, of the magnetic heading.
  Scalar wind_walk = Scalar(0.1);      ///< m/s/√s
  Scalar terrain_walk = Scalar(0.1);   ///< m/√m travelled, of the ground under a rangefinder.

  /// rad/√Hz, between the way that a vehicle on wheels points and the way that it moves.
  /// With zero, nothing is assumed about that.
  Scalar slip_noise = Scalar(0.05);

  /// The same for the sideslip of a vehicle with an airspeed sensor, against the air.
  Scalar sideslip_noise = Scalar(0.1);

  /// A sensor that has been refused for longer is taken to be right after all.
  Scalar longest_refusal_s = Scalar(10);

  /// The same for a magnetic field that is steady, but not the one seen so far.
  Scalar longest_disturbance_s = Scalar(20);

  /// The largest NIS of one, two and three values. A valid reading passes but for one in a million.
  std::array<Scalar, 3> gates{Scalar(23.928), Scalar(27.631), Scalar(30.665)};

  /// rad/s. A steady rate below it is taken for gyro bias. Zero turns the updates at rest off.
  Scalar rest_rate = Scalar(0.035);

  /// s: how far the time of a fix may be off, beyond the delay that is declared.
  Scalar position_timing = Scalar(0.005);
  Scalar velocity_timing = Scalar(0.1);

  /// The share of gyro_bias that a calibration would leave. Of accel_bias and the errors of scale
  /// it would leave the square root of that. With zero, the IMU is never taken to be calibrated.
  Scalar calibrated_share = Scalar(0.005);

  /// The deviation of each gyroscope axis's scale, such as 0.003. Above zero, the three are states
  /// where the aids leave room, and gyro_scale_noise need stand only for the errors of the axes.
  Scalar gyro_scale{0};

  /// Calls visit(name, setting) for each setting that is one number.
  template <typename Visit>
  void for_each(const Visit& visit) {
    visit("gyro_noise", gyro_noise);
    visit("gyro_scale_noise", gyro_scale_noise);
    visit("gyro_bias", gyro_bias);
    visit("gyro_bias_walk", gyro_bias_walk);
    visit("gyro_range", gyro_range);
    visit("accel_noise", accel_noise);
    visit("accel_scale_noise", accel_scale_noise);
    visit("accel_bias", accel_bias);
    visit("accel_bias_walk", accel_bias_walk);
    visit("accel_range", accel_range);
    visit("gravity", gravity);
    visit("declination_deg", declination_deg);
    visit("heading_noise", heading_noise);
    visit("wind_walk", wind_walk);
    visit("terrain_walk", terrain_walk);
    visit("slip_noise", slip_noise);
    visit("sideslip_noise", sideslip_noise);
    visit("longest_refusal_s", longest_refusal_s);
    visit("longest_disturbance_s", longest_disturbance_s);
    visit("rest_rate", rest_rate);
    visit("position_timing", position_timing);
    visit("velocity_timing", velocity_timing);
    visit("calibrated_share", calibrated_share);
    visit("gyro_scale", gyro_scale);
  }
};

}  // namespace hil::filters

HIL_RELEASED_MEMBERS_OF_TEMPLATE(hil::filters::NavigationSettings, &S::gyro_noise,
                                 &S::gyro_scale_noise, &S::gyro_bias, &S::gyro_bias_walk,
                                 &S::gyro_range, &S::accel_noise, &S::accel_scale_noise,
                                 &S::accel_bias, &S::accel_bias_walk, &S::accel_range, &S::gravity,
                                 &S::declination_deg, &S::heading_noise, &S::wind_walk,
                                 &S::terrain_walk, &S::slip_noise, &S::sideslip_noise,
                                 &S::longest_refusal_s, &S::longest_disturbance_s, &S::gates);
