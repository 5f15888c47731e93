#include "adapters/links/mavlink/estimates.hpp"

#include <cmath>
#include <utility>

#include "estimator/filters/rotation.hpp"

namespace hil::links::mavlink {
namespace {

/// A position is carried over this time at most.
constexpr double kLongestCarryS = 0.25;

Vector3 doubles_of(const Floats3& values) {
  return {values[0], values[1], values[2]};
}

Eigen::Quaterniond rotation_in(const std::array<float, 4>& q) {
  return Eigen::Quaterniond(q[0], q[1], q[2], q[3]).normalized();
}

/// Nothing for one in a frame with no heading, or in any other that the bench does not know.
std::optional<Odometry> usable_odometry(const Packet& packet) {
  const std::optional<Odometry> message = packet.as<Odometry>();
  const bool is_usable = message && message->frame_id == Odometry::kLocalNed &&
                         (message->child_frame_id == Odometry::kLocalNed ||
                          message->child_frame_id == Odometry::kBodyFrd);
  return is_usable ? message : std::nullopt;
}

Vector3 world_velocity_of(const Odometry& message) {
  Vector3 velocity = doubles_of(message.velocity);
  if (message.child_frame_id == Odometry::kLocalNed) return velocity;
  Eigen::Vector3d::Map(velocity.data()) = rotation_in(message.q) * Eigen::Vector3d(velocity.data());
  return velocity;
}

}  // namespace

std::optional<double> stamp_of_estimate(const Packet& packet) {
  if (const auto message = packet.as<AttitudeQuaternion>()) return message->time_boot_ms / 1e3;
  if (const auto message = packet.as<Attitude>()) return message->time_boot_ms / 1e3;
  if (const auto message = packet.as<LocalPositionNed>()) return message->time_boot_ms / 1e3;
  if (const auto message = packet.as<GlobalPositionInt>()) return message->time_boot_ms / 1e3;
  if (const auto message = usable_odometry(packet))
    return static_cast<double>(message->time_usec) / 1e6;
  return std::nullopt;
}

bool Estimates::Part::accept(const MessageType& type, int new_rank, double new_time_s) {
  if (new_rank < rank && std::abs(new_time_s - time_s) < kLongestCarryS) return false;
  *this = {&type, new_rank, new_time_s, true};
  return true;
}

std::optional<Estimates::Estimate> Estimates::add(const Packet& packet, double time_s) {
  if (const auto message = packet.as<Odometry>();
      message &&
      std::exchange(reset_counter_, message->reset_counter).value_or(message->reset_counter) !=
          message->reset_counter)
    note_reset();

  // An attitude that no position has followed goes with the one before it.
  std::optional<Estimate> overdue;
  if (vehicle_.wants_attitude() && attitude_.is_new && time_s > attitude_.time_s &&
      is_position_usable_at(attitude_.time_s))
    overdue = current();
  if (!add_attitude(packet, time_s)) overdue.reset();
  add_position(packet, time_s);

  const bool is_whole =
      (attitude_.is_new || !vehicle_.wants_attitude()) &&
      (!vehicle_.wants_position() ||
       (position_.is_new &&
        is_position_usable_at(vehicle_.wants_attitude() ? attitude_.time_s : time_s)));
  if (!is_whole) return overdue;
  attitude_.is_new = position_.is_new = false;
  if (vehicle_.wants_position() && origin_.source() == LocalOrigin::Source::kNotKnown &&
      position_.source != &GlobalPositionInt::kType)
    origin_.assume_start();
  return current();
}

bool Estimates::add_attitude(const Packet& packet, double time_s) {
  if (const auto message = packet.as<AttitudeQuaternion>();
      message && attitude_.accept(AttitudeQuaternion::kType, 2, time_s)) {
    set_attitude(message->q, message->rates);
    return true;
  }
  if (const auto message = packet.as<Attitude>();
      message && attitude_.accept(Attitude::kType, 1, time_s)) {
    const Eigen::Quaterniond q = filters::rotation_of_euler_angles(doubles_of(message->angles));
    std::ranges::copy(std::array{q.w(), q.x(), q.y(), q.z()}, &row_[Row::kQuaternion]);
    set(Row::kEulerAngles, doubles_of(message->angles));
    set(Row::kRates, doubles_of(message->rates));
    return true;
  }
  if (const auto message = usable_odometry(packet);
      message && attitude_.accept(Odometry::kType, 0, time_s)) {
    set_attitude(message->q, message->rates);
    return true;
  }
  return false;
}

void Estimates::add_position(const Packet& packet, double time_s) {
  if (const auto message = packet.as<LocalPositionNed>();
      message && position_.accept(LocalPositionNed::kType, 2, time_s)) {
    set(Row::kPosition, doubles_of(message->position));
    set(Row::kVelocity, doubles_of(message->velocity));
    ++local_positions_;
  }
  if (const auto message = usable_odometry(packet);
      message && position_.accept(Odometry::kType, 1, time_s)) {
    set(Row::kPosition, doubles_of(message->position));
    set(Row::kVelocity, world_velocity_of(*message));
    ++local_positions_;
  }
  if (const auto message = packet.as<GlobalPositionInt>()) add_global_position(*message, time_s);
}

void Estimates::add_global_position(const GlobalPositionInt& message, double time_s) {
  const std::optional<Vector3> position = local_of(message.place);
  if (!position) return;
  if (position_.accept(GlobalPositionInt::kType, 0, time_s)) {
    set(Row::kPosition, *position);
    for (std::size_t i = 0; i < 3; ++i) row_[Row::kVelocity + i] = message.velocity_cm_s[i] / 1e2;
    return;
  }
  origin_.compare(position_as_sent_at(time_s), *position, time_s, time_s - position_.time_s);
}

void Estimates::set_origin(const GpsGlobalOrigin& origin) {
  if (const std::optional<Vector3> position = local_of(origin.place))
    origin_.report(*position, position_.time_s);
}

void Estimates::note_reset() {
  if (origin_.source() == LocalOrigin::Source::kMeasured) local_positions_ = 0;
  origin_.reset(position_.time_s);
}

void Estimates::set_attitude(const std::array<float, 4>& q, const Floats3& rates) {
  std::ranges::copy(q, &row_[Row::kQuaternion]);
  set(Row::kEulerAngles, filters::euler_angles(rotation_in(q)));
  set(Row::kRates, doubles_of(rates));
}

void Estimates::set(std::size_t first, const Vector3& values) {
  std::ranges::copy(values, &row_[first]);
}

std::optional<Vector3> Estimates::local_of(const std::array<std::int32_t, 3>& place) const {
  // Zeros are what an autopilot sends before its first fix.
  if (!vehicle_.to_local || (place[0] == 0 && place[1] == 0)) return std::nullopt;
  return vehicle_.to_local({place[0] / 1e7, place[1] / 1e7, place[2] / 1e3});
}

Vector3 Estimates::position_as_sent_at(double time_s) const {
  Vector3 position{};
  for (std::size_t i = 0; i < 3; ++i)
    position[i] = row_[Row::kPosition + i] + row_[Row::kVelocity + i] * (time_s - position_.time_s);
  return position;
}

Vector3 Estimates::position_at(double time_s) const {
  Vector3 position = position_as_sent_at(time_s);
  if (position_.source != &GlobalPositionInt::kType)
    std::ranges::transform(position, origin_.place(), position.begin(), std::plus());
  return position;
}

bool Estimates::is_position_usable_at(double time_s) const {
  constexpr int kWaitForOrigin = 4;
  const bool awaits_origin = origin_.source() == LocalOrigin::Source::kNotKnown &&
                             vehicle_.to_local && position_.source != &GlobalPositionInt::kType &&
                             local_positions_ <= kWaitForOrigin;
  return has_position() && !awaits_origin && std::abs(time_s - position_.time_s) < kLongestCarryS;
}

Estimates::Estimate Estimates::current() const {
  Estimate estimate{vehicle_.wants_attitude() ? attitude_.time_s : position_.time_s, row_};
  std::ranges::copy(position_at(estimate.time_s), &estimate.row[Row::kPosition]);
  return estimate;
}

}  // namespace hil::links::mavlink
