#pragma once

#include "estimator/released_members.hpp"

namespace hil::filters {

/// What the attitude filter assumes of its sensors and its motion. Noises are densities, so the
/// same settings serve any sample rate. The defaults suit a calibrated consumer MEMS unit.
template <typename Scalar>
struct AttitudeSettings {
  Scalar gyro_noise = Scalar(3e-4);        ///< rad/s/√Hz
  Scalar gyro_scale_noise = Scalar(2e-3);  ///< The same for each rad/s: scale and axis errors.
  Scalar gyro_bias = Scalar(0.05);         ///< rad/s: the standard deviation at the start.
  Scalar gyro_bias_walk = Scalar(3e-5);    ///< rad/s/√s
  Scalar accel_noise = Scalar(5e-3);       ///< m/s²/√Hz
  Scalar velocity_noise = Scalar(0.01);    ///< m/s/√Hz: motion too slight to be noticed.
  Scalar heading_noise = Scalar(0.1);      ///< rad/√Hz, of the magnetic heading.

  /// An acceleration that lasts longer is taken for an error of tilt.
  Scalar longest_acceleration_s = Scalar(30);

  /// A steady magnetic field that lasts longer is taken for the Earth's.
  Scalar longest_disturbance_s = Scalar(20);

  /// rad/s. A steady rate below it is taken for gyro bias. Zero turns rest detection off.
  Scalar rest_rate = Scalar(0.035);

  Scalar accel_bias = Scalar(0.05);  ///< m/s²: the standard deviation at the start.

  /// Calls visit(name, setting) for each setting.
  template <typename Visit>
  void for_each(const Visit& visit) {
    visit("gyro_noise", gyro_noise);
    visit("gyro_scale_noise", gyro_scale_noise);
    visit("gyro_bias", gyro_bias);
    visit("gyro_bias_walk", gyro_bias_walk);
    visit("accel_noise", accel_noise);
    visit("velocity_noise", velocity_noise);
    visit("heading_noise", heading_noise);
    visit("longest_acceleration_s", longest_acceleration_s);
    visit("longest_disturbance_s", longest_disturbance_s);
    visit("rest_rate", rest_rate);
    visit("accel_bias", accel_bias);
  }
};

}  // namespace hil::filters

HIL_RELEASED_MEMBERS_OF_TEMPLATE(hil::filters::AttitudeSettings, &S::gyro_noise,
                                 &S::gyro_scale_noise, &S::gyro_bias, &S::gyro_bias_walk,
                                 &S::accel_noise, &S::velocity_noise, &S::heading_noise,
                                 &S::longest_acceleration_s, &S::longest_disturbance_s,
                                 &S::rest_rate);
