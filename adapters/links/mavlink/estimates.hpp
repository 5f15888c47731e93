#pragma once

#include "adapters/links/mavlink/local_origin.hpp"
#include "adapters/links/mavlink/packet.hpp"

namespace hil::links::mavlink {

/// The time stamp of a message that holds a part of an estimate, in seconds.
std::optional<double> stamp_of_estimate(const Packet& packet);

/// Puts estimates together from the messages that hold their parts. An estimate has the time of its
/// attitude, and its position is carried to that time by its velocity.
class Estimates {
 public:
  struct Estimate {
    double time_s = 0;
    std::array<double, Row::kControls> row{};
  };

  /// The vehicle must outlive it.
  explicit Estimates(const Vehicle& vehicle) : vehicle_(vehicle), origin_(vehicle.start) {}

  /// `time_s` is the message's stamp in the run's time. Gives the estimate that it completes.
  std::optional<Estimate> add(const Packet& packet, double time_s);
  void set_origin(const GpsGlobalOrigin& origin);

  /// The autopilot has said that its estimate was reset.
  void note_reset();

  bool has_attitude() const { return attitude_.source != nullptr; }
  bool has_position() const { return position_.source != nullptr; }

  const LocalOrigin& origin() const { return origin_; }

 private:
  /// Where the newest attitude, or position and velocity, came from.
  struct Part {
    const MessageType* source = nullptr;
    int rank = 0;
    double time_s = 0;
    bool is_new = false;

    /// A message gives way to one of a higher rank, for as long as that keeps coming.
    bool accept(const MessageType& type, int new_rank, double new_time_s);
  };

  bool add_attitude(const Packet& packet, double time_s);
  void add_position(const Packet& packet, double time_s);
  void add_global_position(const GlobalPositionInt& message, double time_s);
  void set_attitude(const std::array<float, 4>& q, const Floats3& rates);
  void set(std::size_t first, const Vector3& values);
  std::optional<Vector3> local_of(const std::array<std::int32_t, 3>& place) const;
  Vector3 position_as_sent_at(double time_s) const;
  Vector3 position_at(double time_s) const;
  bool is_position_usable_at(double time_s) const;
  Estimate current() const;

  const Vehicle& vehicle_;
  std::array<double, Row::kControls> row_{};  // With the position as it was sent.
  Part attitude_;
  Part position_;
  int local_positions_ = 0;
  std::optional<std::uint8_t> reset_counter_;
  LocalOrigin origin_;
};

}  // namespace hil::links::mavlink
