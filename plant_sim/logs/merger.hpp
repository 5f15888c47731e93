#pragma once

#include "plant_sim/logs/track_reader.hpp"

namespace hil::sim {

/// Joins the tracks of any logs into the rows of one replay. Time counts from the first row.
///
/// Each track has a stream of its own, so memory stays flat however far apart in a file the entries
/// of one moment lie. Throws PlantError.
class Merger {
 public:
  explicit Merger(const MergePlan& plan);

  /// Moves to the next row, and gives whether there is one.
  bool next();

  /// As MergePlan describes it. What is absent is NaN.
  const std::vector<double>& row() const { return row_; }

  /// In the order of the plan's tracks.
  const std::vector<TrackReader>& readers() const { return readers_; }

 private:
  long double next_sample_s();

  std::vector<TrackReader> readers_;
  std::vector<double> row_;
  std::size_t first_reading_;
  std::size_t truths_;
  std::function<void(std::span<double>)> align_truth_;
  bool has_begun_ = false;
};

}  // namespace hil::sim
