#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "plant_sim/channels/frames.hpp"

// The seam between a replay and the formats of its files. Every failure is a PlantError that names
// the file, the place in it and the cause. Memory does not grow with the length of a log.
namespace hil::sim {

/// One number in each message of a topic.
struct LogColumn {
  std::string name;  ///< Within its topic, such as "gyro_rad[0]" or "angular_velocity.x".

  /// As parse_scale() takes it where it can be converted, such as "deg" or "gauss". It is empty
  /// where neither the log nor the format's definition tells.
  std::string unit{};
};

/// What a format defines a field to be.
enum class LogRole { kUnknown, kGyroscope, kAccelerometer, kMagnetometer, kOrientation };

/// An array, a vector or a quaternion: one name for several columns.
struct LogField {
  std::string name;                  ///< Such as "gyro_rad" or "pose.orientation".
  std::vector<std::size_t> columns;  ///< An orientation has w, x, y, z or roll, pitch, yaw.
  LogRole role = LogRole::kUnknown;
};

/// A receiver goes on reporting while it has no fix. Such values are read as NaN.
struct LogValidity {
  std::size_t flag = 0;  ///< The column that tells.
  double least = 0;      ///< Its least value with a fix.
  std::vector<std::size_t> columns{};
};

/// A series of messages with the same columns. A scenario names a column as TOPIC.COLUMN.
struct LogTopic {
  std::string name;  ///< A second instance has a name of its own, such as "sensor_gyro[1]".
  std::vector<LogColumn> columns;
  std::vector<LogField> fields{};
  Frames frames{};

  /// Whether its orientation is the truth. In most logs it is only the logger's own estimate.
  bool is_truth = false;

  std::optional<LogValidity> validity{};
};

/// What is wanted of one topic.
struct LogSelection {
  std::size_t topic = 0;
  std::vector<std::size_t> columns{};
};

struct LogEntry {
  long double time_s = 0;     ///< When it was measured, by the log's clock, with no repair.
  std::size_t selection = 0;  ///< Which of them it is for.

  /// One for each selected column, in that column's unit. NaN where the message has none.
  std::span<const double> values;
};

/// Something in a log that a stream skipped, such as a dropout or a cut-off end.
struct LogFlaw {
  std::string what;           ///< The same text for each of a kind, such as "a wrong checksum".
  std::string first_place;    ///< Such as "byte 4096" or "line 12".
  std::uint64_t count = 0;    ///< How often it was met.
  std::uint64_t skipped = 0;  ///< How many lines or messages were skipped for it.
};

/// One pass over a log, in the order of the file.
class LogStream {
 public:
  virtual ~LogStream() = default;

  /// It lasts until the next call. Null at the end.
  virtual const LogEntry* next() = 0;

  /// Where the last entry was, as in LogFlaw.
  virtual std::string place() const = 0;

  /// From 0 to 1, for a progress bar.
  virtual double share_read() const = 0;

  /// Those that have been met so far.
  virtual std::vector<LogFlaw> flaws() const = 0;
};

/// A file whose topics are known. Any number of streams may read it at once, on any threads, and
/// each may outlive it.
class Log {
 public:
  virtual ~Log() = default;

  /// Such as "PX4 ULog".
  virtual std::string_view format() const = 0;
  virtual std::span<const LogTopic> topics() const = 0;

  /// No topic may be selected twice.
  virtual std::unique_ptr<LogStream> read(std::vector<LogSelection> selections) const = 0;
};

/// A format's reader. It looks at the first kLogHeadBytes of the file, or all of a shorter one, and
/// gives null where they are of another format.
using LogOpener = std::unique_ptr<Log> (*)(const std::filesystem::path& file,
                                           std::string_view head);

inline constexpr std::size_t kLogHeadBytes = 4096;

}  // namespace hil::sim
