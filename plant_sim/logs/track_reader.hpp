#pragma once

#include "plant_sim/logs/repaired_stream.hpp"

namespace hil::sim {

/// Moves along one track, and puts its feeds into the rows of a replay. It reads no further ahead
/// than it must, so damage after the end of a run does no harm. Throws PlantError.
class TrackReader {
 public:
  explicit TrackReader(Track track);

  /// Of the entry that comes next. It is infinite at the end.
  long double next_time_s();

  /// Times count from this one hereafter.
  void count_from(long double start_s);

  /// Takes the next entry, if it is due by then. Times must not fall.
  bool take_one(long double time_s, std::span<double> row);

  /// Gives the truth at that time, once all that is due has been taken.
  void put_truth(long double time_s, std::span<double> row);

  const Track& track() const { return track_; }
  const RepairedStream& stream() const { return stream_; }
  std::uint64_t entries_taken() const { return entries_taken_; }

  /// Those that gave way to a newer one before a sample came, but for the first sample.
  std::uint64_t readings_skipped() const { return readings_skipped_; }

 private:
  struct Point {
    long double time_s;
    std::vector<std::vector<double>> feeds;  ///< In the bench's units and frames.
  };

  /// The last reading of a feed whose rows repeat it.
  struct Held {
    std::vector<double> values;
    std::size_t rows = 0;  ///< That have had it since it came.
  };

  void read_next();
  void drop_repeat(std::size_t feed);

  Track track_;
  RepairedStream stream_;
  std::optional<long double> first_ticks_;
  long double first_time_s_ = 0;
  Point last_;
  Point next_;
  bool is_next_read_ = false;
  std::vector<Held> held_;  // By feed.
  std::vector<double> between_;
  std::uint64_t entries_taken_ = 0;
  std::uint64_t readings_skipped_ = 0;
};

}  // namespace hil::sim
