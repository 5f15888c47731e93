#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <string>
#include <vector>

#include "adapters/links/foreign/target_clock.hpp"

namespace hil::links::mavlink {

using Vector3 = std::array<double, 3>;

/// All that an autopilot reports has a place in one row. Its frames are north-east-down and
/// forward-right-down.
struct Row {
  static constexpr std::array<std::string_view, 16> kEstimateNames{
      "qw", "qx", "qy",    "qz",   "roll", "pitch",   "yaw",    "wx",
      "wy", "wz", "north", "east", "down", "v_north", "v_east", "v_down"};

  static constexpr std::size_t kQuaternion = 0;
  static constexpr std::size_t kEulerAngles = 4;
  static constexpr std::size_t kRates = 7;
  static constexpr std::size_t kPosition = 10;
  static constexpr std::size_t kVelocity = 13;
  static constexpr std::size_t kControls = 16;
  static constexpr std::size_t kSize = kControls + 16;
};

/// What the MAVLink link needs to know of a scenario.
struct Vehicle {
  struct Sensor {
    enum class Kind {
      kGyroscope,
      kAccelerometer,
      kMagnetometer,
      kBarometer,
      kAirspeed,
      kGnss,
      kRangefinder
    };

    Kind kind = Kind::kGyroscope;
    std::size_t index = 0;  ///< Among the run's sensors,
    std::size_t first_reading = 0;
    std::uint8_t instance = 0;  ///< and among those of its kind.
    double sigma = 0;           ///< Of its first axis, or of a receiver's worse horizontal one.
    double vertical_sigma = 0;
    bool states_accuracy = false;  ///< Its readings then have those two, after the velocity.

    /// Whether it has a message, and so a time stamp, to itself.
    bool has_own_message() const { return kind == Kind::kGnss || kind == Kind::kRangefinder; }
  };

  std::vector<Sensor> sensors{};
  std::vector<std::size_t> outputs{};  ///< The place of each in the Row.
  double estimate_rate_hz = 0;
  std::size_t telemetry_line = 0;
  ClockSource clock = ClockSource::kNotDeclared;

  double altitude_m = 0;  ///< Of the run's origin. It gives the density of the air.
  Vector3 start{};        ///< North, east and down from the run's origin.

  /// From latitude, longitude and altitude to the same. Empty where the plant has no origin.
  std::function<Vector3(const Vector3&)> to_local{};

  std::vector<std::string> notes{};  ///< On what the scenario has and MAVLink has not.

  bool has_output_within(std::size_t first, std::size_t end) const {
    return std::ranges::any_of(outputs,
                               [&](std::size_t place) { return place >= first && place < end; });
  }
  bool wants_attitude() const { return has_output_within(0, Row::kPosition); }
  bool wants_position() const { return has_output_within(Row::kPosition, Row::kControls); }
};

}  // namespace hil::links::mavlink
