#pragma once

#include <algorithm>
#include <array>
#include <utility>

#include "estimator/filters/matrix.hpp"
#include "estimator/filters/rotation.hpp"

namespace hil::filters {

/// What an IMU's readings add up to over a span of time, with their biases still in them.
template <typename Scalar>
struct ImuIncrement {
  Scalar dt{0};
  Vector<Scalar, 3> angle = Vector<Scalar, 3>::Zero();
  Vector<Scalar, 3> velocity = Vector<Scalar, 3>::Zero();

  void operator+=(const ImuIncrement& more) {
    dt += more.dt;
    angle += more.angle;
    velocity += more.velocity;
  }

  /// A negative share leads back in time.
  ImuIncrement times(Scalar share) const { return {share * dt, share * angle, share * velocity}; }
};

/// The state of the IMU over a flat Earth that does not turn. The world is east-north-up.
template <typename Scalar>
struct NavigationState {
  using Vector3 = Vector<Scalar, 3>;

  Vector3 position = Vector3::Zero();
  Vector3 velocity = Vector3::Zero();
  Eigen::Quaternion<Scalar> orientation =
      Eigen::Quaternion<Scalar>::Identity();  ///< Body to world.
  Vector3 gyro_bias = Vector3::Zero();
  Vector3 accel_bias = Vector3::Zero();
  Vector3 rate = Vector3::Zero();  ///< Of the body, over the last increment. It is no filter state.
  Vector3 lost_step = Vector3::Zero();  ///< What rounding has left out of the position.

  /// The midpoint rule, which an increment of the opposite sign undoes exactly.
  void advance(const ImuIncrement<Scalar>& increment, Scalar gravity) {
    const Scalar dt = increment.dt;
    if (dt == Scalar(0)) return;
    rate = increment.angle / dt - gyro_bias;
    const Eigen::Quaternion<Scalar> half_turn = rotation_by<Scalar>(rate * (dt / 2));
    const Eigen::Quaternion<Scalar> midway = orientation * half_turn;
    Vector3 gained = midway * Vector3(increment.velocity - accel_bias * dt);
    gained.z() -= gravity * dt;
    // Kahan's sum: far from the origin, a float would lose a part of each step.
    const Vector3 step = (velocity + gained / 2) * dt + lost_step;
    const Vector3 before = std::exchange(position, position + step);
    lost_step = step - (position - before);
    velocity += gained;
    orientation = (midway * half_turn).normalized();
  }

  /// Of the point at a lever arm from the IMU.
  Vector3 position_at(const Vector3& arm) const { return position + orientation * arm; }
  Vector3 velocity_at(const Vector3& arm) const { return velocity + orientation * rate.cross(arm); }
};

/// The IMU's recent past, which leads from the present state to the one that a late reading saw.
/// It holds increments rather than states, so a correction of the present corrects the past too.
template <typename Scalar>
class ImuHistory {
 public:
  /// Increments are joined into slices where the delay would otherwise outlast the memory.
  void reach_back(Scalar delay_s) { slice_s_ = std::max(slice_s_, delay_s / (kSlices - 1)); }

  void add(const ImuIncrement<Scalar>& increment) {
    if (increment.dt == Scalar(0)) return;
    if (slices_[newest_].dt >= slice_s_) {
      newest_ = (newest_ + 1) % kSlices;
      slices_[newest_] = {};
    }
    slices_[newest_] += increment;
  }

  /// Beyond what it holds, and into the future, it extrapolates.
  NavigationState<Scalar> state_before(NavigationState<Scalar> state, Scalar delay_s,
                                       Scalar gravity) const {
    if (delay_s < Scalar(0) && slice(0).dt > Scalar(0)) {
      const ImuIncrement<Scalar> recent = latest(-delay_s);
      state.advance(recent.times(-delay_s / recent.dt), gravity);
    }
    for (std::size_t age = 0; delay_s > Scalar(0) && slice(age).dt > Scalar(0); ++age) {
      const bool is_oldest = age + 1 == kSlices || slice(age + 1).dt == Scalar(0);
      const Scalar span_s = is_oldest ? delay_s : std::min(delay_s, slice(age).dt);
      state.advance(slice(age).times(-span_s / slice(age).dt), gravity);
      delay_s -= span_s;
    }
    return state;
  }

 private:
  static constexpr std::size_t kSlices = 32;

  const ImuIncrement<Scalar>& slice(std::size_t age) const {
    return slices_[(newest_ + kSlices - age) % kSlices];
  }

  /// The sum of the slices that cover a span. One slice's vibration would not last for all of it.
  ImuIncrement<Scalar> latest(Scalar span_s) const {
    ImuIncrement<Scalar> sum = slice(0);
    for (std::size_t age = 1; age < kSlices && sum.dt + slice(age).dt <= span_s; ++age)
      sum += slice(age);
    return sum;
  }

  std::array<ImuIncrement<Scalar>, kSlices> slices_{};
  std::size_t newest_ = 0;
  Scalar slice_s_{0};
};

}  // namespace hil::filters
