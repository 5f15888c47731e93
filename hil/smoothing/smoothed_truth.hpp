#pragma once

#include "hil/scenario/scenario.hpp"

namespace hil {

/// Smooths a replay with its own estimator, or else with the first compared one that is a Kalman
/// filter. It leaves the scenario's faults out. In `folder` it writes truth.csv, and a
/// scenario.json that scores against that. Throws InputError and BenchError.
void write_smoothed_truth(const Scenario& scenario, const std::filesystem::path& folder,
                          bool overwrite);

}  // namespace hil
