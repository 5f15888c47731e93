#pragma once

#include <optional>

#include "estimator/filters/navigation/atmosphere.hpp"
#include "estimator/filters/navigation/inertial_filter.hpp"

namespace hil::filters {

/// What an aid should have read when its reading was taken, and how that depends on the filter's
/// present error. It is a snapshot: make a new one after the filter has changed.
template <typename Scalar>
class AidModel {
 public:
  using Filter = InertialFilter<Scalar>;
  using Observation = typename Filter::Observation;
  using Vector3 = Vector<Scalar, 3>;

  /// `own` is the index of the aid's first state, and `delay_state` that of its delay's error, if
  /// any.
  AidModel(const Filter& filter, const ImuHistory<Scalar>& history, const Aid<Scalar>& aid, int own,
           Scalar gravity, int delay_state = 0)
      : filter_(filter),
        aid_(aid),
        own_(own),
        delay_s_(aid.delay_s + (delay_state == 0 ? Scalar(0) : filter.aid_state(delay_state))),
        then_(history.state_before(filter.state(), delay_s_, gravity)) {
    if (delay_s_ != Scalar(0)) back_.emplace(filter.state(), then_, -delay_s_, gravity);
  }

  /// y = p + R·r + wander
  Observation position(const Vector3& reading, int axis) const {
    Observation value = position_along(Vector3::Unit(axis), reading(axis), aid_.variance(axis));
    if (aid_.states() != 0) add_state(own_ + axis, 1, value);
    refer_to_present(value);
    return value;
  }

  /// y = v + R·(ω × r)
  Observation velocity(const Vector3& reading, int axis) const {
    Observation value = velocity_along(Vector3::Unit(axis), reading(axis), aid_.variance(axis));
    refer_to_present(value);
    return value;
  }

  /// The pressure altitude is the height, plus an offset that holds the origin's altitude.
  Observation altitude(Scalar pressure) const {
    const Scalar altitude = StandardAtmosphere<Scalar>::altitude(pressure);
    const Scalar slope = StandardAtmosphere<Scalar>::scale_height(altitude) / pressure;
    Observation value =
        position_along(Vector3::UnitZ(), altitude, aid_.variance(0) * slope * slope);
    add_state(own_, 1, value);
    refer_to_present(value);
    return value;
  }

  /// range·cos(tilt) = height − ground
  Observation range(Scalar range) const {
    const Vector3 beam = axis_in_world(2) * range;
    Observation value = position_along(Vector3::UnitZ(), beam.z(), aid_.variance(0));
    Filter::part(value.H, Filter::kAngle) -= beam.cross(Vector3::UnitZ());
    add_state(own_, -1, value);
    refer_to_present(value);
    return value;
  }

  /// y = |v − wind|, with a horizontal wind.
  Observation airspeed(Scalar speed) const {
    const Vector3 direction = air_velocity().normalized();
    Observation value = velocity_along(direction, speed, aid_.variance(0));
    for (int axis = 0; axis < 2; ++axis) add_state(own_ + axis, -direction(axis), value);
    refer_to_present(value);
    return value;
  }

  /// A wing meets the air head on: the airflow along the sensor's left axis is zero.
  Observation no_sideslip(Scalar variance) const {
    const Vector3 left = axis_in_world(1);
    Observation value = velocity_along(left, 0, variance);
    Filter::part(value.H, Filter::kAngle) = left.cross(then_.velocity - wind());
    for (int axis = 0; axis < 2; ++axis) add_state(own_ + axis, -left(axis), value);
    refer_to_present(value);
    return value;
  }

  /// y = (1 + scale error)·forward speed
  Observation wheel_speed(Scalar speed) const {
    Observation value = speed_along_sensor(0, speed, aid_.variance(0));
    add_state(own_, speed - value.residual, value);
    refer_to_present(value);
    return value;
  }

  /// Wheels neither slide sideways nor leave the ground: the speed along axis 1 or 2 is zero.
  Observation no_slip(int axis, Scalar variance) const {
    Observation value = speed_along_sensor(axis, 0, variance);
    refer_to_present(value);
    return value;
  }

  /// The same where the sensor's yaw or pitch against the wheels is a state.
  Observation no_slip_but_for_mounting(int axis, Scalar variance) const {
    Observation value = speed_along_sensor(axis, 0, variance);
    add_state(own_ + axis - 1, axis_in_world(0).dot(then_.velocity), value);
    refer_to_present(value);
    return value;
  }

  /// The field's bearing, clockwise from north, is the declination plus a slow error. A tilt about
  /// magnetic north changes it too, by the tangent of the field's dip.
  ///
  /// The slopes come from the `usual` field, horizontal and vertical. Slopes that shared this
  /// reading's noise would seem to show the tilt about east, and drag it away.
  Observation heading(const Vector3& reading, const Vector<Scalar, 2>& usual, Scalar declination,
                      Scalar variance) const {
    const Vector3 field = in_world(reading);
    const Scalar dip_tangent = -usual.y() / usual.x();
    Observation value;
    value.variance = variance + aid_.variance.mean() / (usual.x() * usual.x());
    value.residual = std::atan2(field.x(), field.y()) - declination;
    Filter::part(value.H, Filter::kAngle) << dip_tangent * std::sin(declination),
        dip_tangent * std::cos(declination), Scalar(1);
    add_state(own_, 1, value);
    value.residual = std::remainder(value.residual, Scalar(2 * EIGEN_PI));
    refer_to_present(value);
    return value;
  }

  Vector3 in_world(const Vector3& vector) const {
    return then_.orientation * (aid_.mounting * vector);
  }
  Vector3 axis_in_world(int axis) const { return in_world(Vector3::Unit(axis)); }

  Vector3 wind() const { return {filter_.aid_state(own_), filter_.aid_state(own_ + 1), 0}; }
  Vector3 air_velocity() const { return then_.velocity_at(aid_.lever_arm) - wind(); }

  /// For a first guess: the sensor moves straight ahead at this speed.
  Observation straight_ahead(Scalar speed, int axis, Scalar variance) const {
    const Vector3 velocity = axis_in_world(0) * speed;
    Observation value = velocity_along(Vector3::Unit(axis), velocity(axis), variance);
    Filter::part(value.H, Filter::kAngle) -= velocity.cross(Vector3::Unit(axis));
    refer_to_present(value);
    return value;
  }

 private:
  Observation position_along(const Vector3& direction, Scalar reading, Scalar variance) const {
    Observation value;
    value.residual = reading - direction.dot(then_.position);
    value.variance = variance;
    Filter::part(value.H, Filter::kPosition) = direction;
    if (aid_.lever_arm.isZero(0)) return value;
    const Vector3 arm = then_.orientation * aid_.lever_arm;
    value.residual -= direction.dot(arm);
    Filter::part(value.H, Filter::kAngle) = arm.cross(direction);
    return value;
  }

  Observation velocity_along(const Vector3& direction, Scalar reading, Scalar variance) const {
    Observation value;
    value.residual = reading - direction.dot(then_.velocity);
    value.variance = variance;
    Filter::part(value.H, Filter::kVelocity) = direction;
    if (aid_.lever_arm.isZero(0)) return value;
    const Vector3 about_imu = then_.orientation * then_.rate.cross(aid_.lever_arm);
    value.residual -= direction.dot(about_imu);
    Filter::part(value.H, Filter::kAngle) = about_imu.cross(direction);
    Filter::part(value.H, Filter::kGyroBias) =
        (then_.orientation.conjugate() * direction).cross(aid_.lever_arm);
    return value;
  }

  /// Here the direction turns with the body.
  Observation speed_along_sensor(int axis, Scalar reading, Scalar variance) const {
    const Vector3 direction = axis_in_world(axis);
    Observation value = velocity_along(direction, reading, variance);
    Filter::part(value.H, Filter::kAngle) = direction.cross(then_.velocity);
    return value;
  }

  void add_state(int index, Scalar slope, Observation& value) const {
    value.H(index) = slope;
    value.residual -= slope * filter_.aid_state(index);
  }

  void refer_to_present(Observation& value) const {
    if (back_) back_->pull_back(value.H);
  }

  const Filter& filter_;
  const Aid<Scalar>& aid_;
  int own_;
  Scalar delay_s_;
  NavigationState<Scalar> then_;
  std::optional<typename Filter::Transition> back_;  // To then, for a reading that is late.
};

}  // namespace hil::filters
