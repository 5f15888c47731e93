#pragma once

#include <any>
#include <cmath>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "estimator/released_members.hpp"

// What passes between the bench and a target, whatever carries it.
namespace hil::links {

struct SensorChannel {
  std::string name;
  std::size_t size = 1;
};

/// A named text, or a named matrix held row by row.
struct Parameter {
  std::string name;
  std::optional<std::string> text{};
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::vector<double> values{};
  bool required = false;  ///< A target that has no use for it fails the run.
};

/// The run that the bench proposes.
struct RunConfig {
  double rate_hz = 0;
  std::vector<SensorChannel> sensors;
  std::vector<std::string> inputs;
  std::vector<std::string> outputs;
  std::vector<Parameter> parameters;
  bool binary64 = false;
  bool covariance = true;  ///< Whether answers may carry one.

  /// What one protocol needs beside: a custom::Description or a mavlink::Vehicle.
  std::any protocol_settings{};
};

struct Firmware {
  std::string name;
  std::string build;
};

struct Sample {
  std::uint64_t index = 0;
  double time_s = 0;
  std::uint32_t present = 0;     ///< Bit i: sensor i has a reading.
  std::vector<double> readings;  ///< Each sensor has its fixed place; NaN where absent.
  std::vector<double> inputs;
  double stamp_error_s =
      0;  ///< What a fault and the uptime add to the time that the target is told.

  /// By sensor: what its own stamp adds to that. It is empty unless the protocol has such stamps.
  std::vector<double> stamp_offsets_s{};

  bool has(std::size_t sensor) const { return ((present >> sensor) & 1U) != 0; }

  /// The time as an estimator sees it.
  std::int64_t time_us() const { return std::llround((time_s + stamp_error_s) * 1e6); }

  /// The same for the reading of one sensor.
  std::int64_t time_us(std::size_t sensor) const {
    return time_us() +
           (sensor < stamp_offsets_s.size() ? std::llround(stamp_offsets_s[sensor] * 1e6) : 0);
  }
};

struct Answer {
  std::vector<double> outputs;
  std::vector<double> covariance;  ///< The lower triangle, row by row; or empty.
  std::uint32_t nis_degrees = 0;   ///< Zero where there is no NIS.
  double nis = 0;
  std::optional<double> log_likelihood;
  std::optional<std::uint32_t> health;  ///< Bit i: sensor i is distrusted.
  std::optional<double> step_us;        ///< By the target's own clock.
};

constexpr std::size_t triangle(std::size_t rows) {
  return rows * (rows + 1) / 2;
}

/// What went wrong on the way, and was repaired or skipped.
struct LinkCounters {
  std::uint64_t resent = 0;
  std::uint64_t corrupt_frames = 0;    ///< In either direction.
  std::uint64_t foreign_frames = 0;    ///< Of another run.
  std::uint64_t overflown_octets = 0;  ///< That found the target's receive queue full.
  std::uint64_t resets = 0;            ///< Of the target, that no fault asked for.
  std::uint64_t reconnections = 0;     ///< Of a port that vanished and returned.
  std::uint64_t lost_nodes = 0;        ///< Where there are several targets.

  LinkCounters& operator+=(const LinkCounters& more) {
    resent += more.resent;
    corrupt_frames += more.corrupt_frames;
    foreign_frames += more.foreign_frames;
    overflown_octets += more.overflown_octets;
    resets += more.resets;
    reconnections += more.reconnections;
    lost_nodes += more.lost_nodes;
    return *this;
  }
};

/// What the user should know of a run, as its protocol could not give all that the bench's own
/// does.
struct Caveats {
  std::vector<std::string> notes{};  ///< Sentences.

  /// No answer could be traced to the sample that it used, so none was seen to be late.
  bool lacks_round_trips = false;

  /// What only the protocol can measure. Each is a metric, by its name under "link".
  std::map<std::string, double> figures{};
};

/// 0 where the target is of a kind that may ignore the sensors, and did not say that it takes them.
inline constexpr const char* kConfirmsSensors = "confirms_sensors";

/// With a sensor's name: 0 where the target gave health flags, but never one for that sensor.
inline constexpr const char* kReportsHealthOf = "reports_health_of.";

/// 1 where a debugger saw the firmware crash, and no reset followed.
inline constexpr const char* kCrashed = "crashed";

/// 1 where generated code is of another estimator than the scenario's.
inline constexpr const char* kImageIsStale = "image_is_stale";

/// How often an emulated image asks for a sample, by its own clock.
inline constexpr const char* kTaskPeriod = "task_period_s";

/// How far the target's local and global positions were from each other.
inline constexpr const char* kPositionDisagreement = "position_disagreement_m";

/// The memory that a firmware takes. Each is zero where it is not known.
struct Footprint {
  std::uint64_t flash_bytes = 0;
  std::uint64_t ram_bytes = 0;    ///< Of its variables.
  std::uint64_t stack_bytes = 0;  ///< At the peak.
};

// Released names.
using Offer = RunConfig;
using Mishaps = LinkCounters;

}  // namespace hil::links

HIL_RELEASED_MEMBERS(hil::links::Sample, &S::index, &S::time_s, &S::present, &S::readings,
                     &S::inputs, &S::stamp_error_s);
HIL_RELEASED_MEMBERS(hil::links::Caveats, &S::notes, &S::lacks_round_trips);
