#pragma once

#include <nlohmann/json.hpp>

#include "hil/json/json.hpp"
#include "hil/scenario/scenario.hpp"

namespace hil {

/// What is kept of a scenario's file, for the parts that are read only once the link is known, and
/// for faults that are injected.
struct ScenarioDocument {
  Json json;
  std::string text;  ///< Scenario::json as it was read, to tell whether a program has changed that.
  /// Where the file gives no deadline: the one that was taken from the estimator's rate.
  std::optional<double> default_deadline_us;
};

/// Scenario::json as a tree. It is parsed only if a program has changed it. Throws InputError.
Json tree_of(const Scenario& scenario);

/// The scenario with further settings. A replayed log is not read again, unless they change how it
/// is read. Throws InputError.
Scenario with_settings(const Scenario& scenario, const std::vector<std::string>& settings);

/// Only the plant, the sensors and the faults of a scenario, for looking at its readings. Throws
/// InputError.
Scenario load_without_estimator(Json written, const std::filesystem::path& file,
                                const std::vector<std::string>& settings);

}  // namespace hil
