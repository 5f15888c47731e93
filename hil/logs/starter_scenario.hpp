#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace hil {

struct StarterScenario {
  std::string json;
  std::vector<std::string> remarks;  ///< What was found and what was guessed, safe for a terminal.
};

/// A scenario that runs the attitude filter on a log's IMU, against the log's own orientation where
/// it has one. It is to be saved in `folder`, and has been checked. Throws InputError.
StarterScenario scenario_from_log(const std::filesystem::path& log,
                                  const std::filesystem::path& folder);

/// A scenario with no estimator, for the start of a log. Its sensors are the IMU, or else each
/// column. `settings` are those with which it will be loaded. Throws InputError.
StarterScenario sensors_of_log(const std::filesystem::path& log,
                               const std::vector<std::string>& settings);

}  // namespace hil
