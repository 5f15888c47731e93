#pragma once

#include <functional>

#include "plant_sim/channels/conversion.hpp"
#include "plant_sim/logs/log.hpp"

// What a replay reads, from which logs, and where it goes.
namespace hil::sim {

/// How to turn a topic's stamps into seconds that rise.
struct Clock {
  static constexpr std::size_t kOnlyPart = 0;
  static constexpr std::size_t kAllParts = SIZE_MAX;

  long double ticks_per_second = 1;
  long double offset_s = 0;

  /// Which of the selected columns has the time, in place of the entry's own.
  std::optional<std::size_t> column{};

  bool is_repaired = true;  ///< Else the log must see to it that the stamps rise.
  std::optional<long double> wraps_at{};
  long double burst_ticks = 0;   ///< Stamps that follow within this count as repeated.
  double most_reordered = 0.05;  ///< Of the entries.

  /// Where the clock starts again, the log has parts. They count from 1.
  std::size_t part = kOnlyPart;

  /// Whether an entry with the last one's time and values is that reading again, and is dropped.
  bool holds_readings = false;
};

/// Carries some of a track's columns into the rows of a replay.
struct Feed {
  enum class Role {
    kTruth,    ///< It is interpolated.
    kInput,    ///< It keeps its last value.
    kReading,  ///< It goes with the first sample at or after it.
  };

  Role role = Role::kReading;
  std::vector<std::size_t> columns{};  ///< Among those that the track selects.
  std::vector<double> missing{};       ///< Values that mean that there is none.
  Conversion conversion{};
  bool is_euler = false;  ///< Its two or three angles then become the parts of a quaternion.

  std::vector<std::size_t> places{};  ///< In the row.
  std::vector<Channel> channels{};    ///< Of truth. Their places count among `places`.

  /// Its last two columns are a speed and a course, and become the velocity east and north.
  bool ends_in_course = false;

  /// Its first two are longitude and latitude. A receiver with no fix often writes zero for both.
  bool starts_with_degrees = false;

  bool is_variance = false;  ///< Its one value then becomes a standard deviation.

  /// Over 1 where a logger repeats each reading in so many rows. A repeat is then no reading,
  /// unless it lasts so long that the sensor must have read the same again.
  std::size_t rows_per_reading = 1;
};

/// One topic of one log, on one clock.
struct Track {
  std::filesystem::path file;
  std::shared_ptr<const Log> log;
  LogSelection selection{};
  Clock clock{};
  std::vector<Feed> feeds{};

  bool sets_samples = false;  ///< Whether each of its entries is a sample.
  double longest_gap_s = 0;   ///< Between entries that lie further apart, truth is not known.
};

/// A row has the time, and then the truth, the inputs, the readings and the internals.
struct MergePlan {
  std::size_t truths = 0;
  std::size_t inputs = 0;
  std::size_t readings = 0;
  std::vector<Track> tracks{};
  std::size_t internals = 0;

  /// Turns the truth of each row into the sensors' frames.
  std::function<void(std::span<double> truth)> align_truth{};

  std::size_t first_input() const { return 1 + truths; }
  std::size_t first_reading() const { return first_input() + inputs; }
  std::size_t first_internal() const { return first_reading() + readings; }
  std::size_t width() const { return first_internal() + internals; }
};

}  // namespace hil::sim
