#pragma once

#include "hil/plan.hpp"
#include "plant_sim/logs/survey.hpp"

namespace hil {

/// Counts what was repaired in the tracks of some logs, and says each repair once.
class FindingsWriter {
 public:
  /// `series` is the track's topic or tag, if it has one.
  void add(const std::filesystem::path& file, std::string_view series,
           const sim::TrackFindings& found);

  void note(std::string_view sentence);

  /// All four counts are there. The notes are safe for a terminal and for JSON.
  ReplayFindings finish() const;

 private:
  /// Each track of a file may meet the same flaw.
  std::map<std::pair<std::filesystem::path, std::string>, sim::LogFlaw> flaws_;
  ReplayFindings findings_{
      {{"repeated_times", 0}, {"reordered_times", 0}, {"wraps", 0}, {"skipped_lines", 0}}};
};

}  // namespace hil
