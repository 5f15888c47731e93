#pragma once

#include "estimator/filters/navigation/inertial_filter.hpp"

namespace hil::filters {

/// The states that a navigation filter can do without: the delay of each fix, and the gyroscope's
/// scale. They get the room that the aids' own states leave. An index of zero stands for none.
///
/// The fixes show only how late they are against the IMU. But no reading comes early, so fixes that
/// seem to do so show that the IMU is late, and the estimate is then carried forward by as much.
template <typename Scalar>
struct LearnedStates {
  using Filter = InertialFilter<Scalar>;
  using Vector3 = Vector<Scalar, 3>;

  std::array<int, kMostAids> delays{};
  int clock = 0;  ///< The first delay of a position.
  int gyro_scale = 0;
  int end = Filter::kAidStates;  ///< Of all the filter's states.

  void add_delay(std::size_t index, const Aid<Scalar>& aid) {
    if (aid.is_fix() && aid.delay_doubt_s > Scalar(0)) delays[index] = take_room(1);
    if (aid.kind == AidKind::kPosition && clock == 0) clock = delays[index];
  }

  void add_gyro_scale() { gyro_scale = take_room(3); }

  /// `acceleration` and `rate` are recent means, as the last sample's vibration would not last.
  void carry_forward(const Filter& filter, const Vector3& acceleration, const Vector3& rate,
                     NavigationState<Scalar>& x) const {
    const Scalar late_s = imu_lateness_s(filter);
    if (late_s == Scalar(0)) return;
    x.position += (x.velocity + acceleration * (late_s / 2)) * late_s;
    x.velocity += acceleration * late_s;
    x.orientation *= rotation_by<Scalar>((rate - x.gyro_bias) * late_s);
  }

  /// The same for the covariance of position, velocity and orientation: δp ← δp − v·δτ.
  void carry_forward(const Filter& filter, Matrix<Scalar, 9>& P) const {
    const Scalar late_s = imu_lateness_s(filter);
    if (late_s == Scalar(0)) return;
    const Scalar variance = filter.covariance()(clock, clock);
    // While it may still be the fixes that are late, part of the doubt remains.
    const Scalar sureness = std::min(late_s / (2 * std::sqrt(variance)), Scalar(1));
    Vector<Scalar, 9> slope = Vector<Scalar, 9>::Zero();
    slope.template head<3>() = -sureness * filter.state().velocity;
    const Vector<Scalar, 9> shared =
        filter.covariance().col(clock).template head<9>() + slope * (variance / 2);
    P += slope * shared.transpose() + shared * slope.transpose();
  }

 private:
  int take_room(int count) {
    return end + count <= Filter::kSize ? std::exchange(end, end + count) : 0;
  }

  Scalar imu_lateness_s(const Filter& filter) const {
    return clock == 0 ? Scalar(0) : std::max(-filter.aid_state(clock), Scalar(0));
  }
};

}  // namespace hil::filters
