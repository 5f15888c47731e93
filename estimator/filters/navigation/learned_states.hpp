#pragma once

#include "estimator/filters/navigation/inertial_filter.hpp"

namespace hil::filters {

/// How late an IMU is taken to be, where the fixes lie `delay_s` behind it. No reading comes early,
/// so fixes that seem to do so are on time. So are those that are hardly late: a receiver takes 50
/// ms or more unless its fixes have their true time, and vibration can feign half as much.
template <typename Scalar>
struct ImuLateness {
  static constexpr Scalar kLeastLatencyS = Scalar(0.05);

  Scalar delay_s{0};

  /// How sure it is that the fixes are on time, from 0 to 1.
  Scalar sureness(Scalar deviation_s) const {
    return std::clamp((kLeastLatencyS - delay_s) / (kLeastLatencyS / 2 + 2 * deviation_s),
                      Scalar(0), Scalar(1));
  }

  Scalar seconds() const { return -delay_s * sureness(0); }
};

/// The states that a navigation filter can do without: the delay of each fix, and the gyroscope's
/// scale. They get the room that the aids' own states leave. An index of zero stands for none.
template <typename Scalar>
struct LearnedStates {
  using Filter = InertialFilter<Scalar>;
  using Vector3 = Vector<Scalar, 3>;

  std::array<int, kMostAids> delays{};
  std::uint32_t of_positions = 0;  ///< Bit i: aid i is a position whose delay is learned.
  int gyro_scale = 0;
  int end = Filter::kAidStates;  ///< Of all the filter's states.

  // A fix changes with its delay by the velocity or the acceleration. Only changes of those show
  // the delay, so these means are nearly free of vibration and of the filter's own noise.
  Vector3 velocity = Vector3::Zero();
  Vector3 acceleration = Vector3::Zero();
  Vector3 rate = Vector3::Zero();

  void follow_motion(const Vector3& new_acceleration, const Vector3& new_rate, Scalar share) {
    acceleration += (new_acceleration - acceleration) * share;
    rate += (new_rate - rate) * share;
  }

  void follow_velocity(const Filter& filter) {
    constexpr auto kSlight = Scalar(0.2);  // m/s
    constexpr auto kJump = Scalar(3);      // It is taken whole, as at the start.
    const Scalar slack =
        kSlight +
        3 * std::sqrt(filter.covariance().diagonal().template segment<2>(Filter::kVelocity).sum());
    const Vector3 change = filter.state().velocity - velocity;
    const Scalar size = change.norm();
    velocity += change * (size > kJump ? 1 : 1 - slack / std::max(size, slack));
  }

  /// All get a state or none does, as one fix that is late would hold the others to its own time.
  template <typename Entry>
  void add_delays(const Entry* entries, std::size_t count) {
    const auto is_wanted = [](const Entry& entry) {
      return entry.aid.is_fix() && entry.aid.delay_doubt_s > Scalar(0);
    };
    int next = take_room(static_cast<int>(std::count_if(entries, entries + count, is_wanted)));
    for (std::size_t i = 0; next != 0 && i < count; ++i) {
      if (!is_wanted(entries[i])) continue;
      delays[i] = next++;
      if (entries[i].aid.kind == AidKind::kPosition) of_positions |= 1U << i;
    }
  }

  /// The delay of the position that comes earliest.
  int clock(const Filter& filter) const {
    int earliest = 0;
    for (std::size_t i = 0; (of_positions >> i) != 0; ++i) {
      if (((of_positions >> i) & 1U) != 0 &&
          (earliest == 0 || filter.aid_state(delays[i]) < filter.aid_state(earliest)))
        earliest = delays[i];
    }
    return earliest;
  }

  void add_gyro_scale() { gyro_scale = take_room(3); }

  /// Moves an estimate on by as much as the IMU is late.
  void carry_forward(const Filter& filter, NavigationState<Scalar>& x) const {
    if (of_positions == 0) return;
    const Scalar late_s = ImuLateness<Scalar>{filter.aid_state(clock(filter))}.seconds();
    x.position += (x.velocity + acceleration * (late_s / 2)) * late_s;
    x.velocity += acceleration * late_s;
    x.orientation *= rotation_by<Scalar>((rate - x.gyro_bias) * late_s);
  }

  /// The same for the covariance of position, velocity and orientation: δp ← δp − v·δτ.
  void carry_forward(const Filter& filter, Matrix<Scalar, 9>& P) const {
    if (of_positions == 0) return;
    const int state = clock(filter);
    const Scalar variance = filter.covariance()(state, state);
    const Scalar sureness =
        ImuLateness<Scalar>{filter.aid_state(state)}.sureness(std::sqrt(variance));
    Vector<Scalar, 9> slope = Vector<Scalar, 9>::Zero();
    slope.template head<3>() = -sureness * velocity;
    const Vector<Scalar, 9> shared =
        filter.covariance().col(state).template head<9>() + slope * (variance / 2);
    P += slope * shared.transpose() + shared * slope.transpose();
  }

 private:
  int take_room(int count) {
    return end + count <= Filter::kSize ? std::exchange(end, end + count) : 0;
  }
};

}  // namespace hil::filters
