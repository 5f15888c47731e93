#pragma once

#include "hil/run/run.hpp"

namespace hil {

/// Throws InputError for all that is known to be wrong before a run starts: parts of the scenario
/// that a program has left unequal, a check on a metric that no run of it can have, or a serial
/// line that is too slow.
void require_runnable(const Scenario& written, const links::Link& link, const RunOptions& options);

/// Sentences on what would not stop the run, but may make it test less than its author thinks. It
/// may step the plant for a while.
std::vector<std::string> warnings_of(const Scenario& scenario, const links::Link& link);

}  // namespace hil
