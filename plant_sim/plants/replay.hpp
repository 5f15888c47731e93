#pragma once

#include <filesystem>
#include <memory>
#include <vector>

#include "plant_sim/plant.hpp"

namespace hil::sim {

/// Which columns of a CSV file hold what, by their position. Time is in seconds and counts from
/// the first row. An empty or NaN cell is a gap in the truth, or a sensor with no reading; an input
/// keeps its last value.
struct Recording {
  std::filesystem::path file;
  std::size_t time = 0;
  std::vector<std::size_t> truth;
  std::vector<std::size_t> inputs;
  std::vector<std::size_t> readings;
};

struct RecordingSurvey {
  std::uint64_t rows = 0;
  double rate_hz = 0;  ///< The mean over its first few thousand rows, leaving gaps out.
};

/// Reads the whole file, so that a fault in it is a PlantError now and not in mid-run. Only rows
/// before `duration_s` count.
RecordingSurvey survey(const Recording& recording, double duration_s);

/// Streams the file on a thread of its own, so the timing thread never reads it.
std::unique_ptr<Plant> make_replay(const Recording& recording);

}  // namespace hil::sim
