#pragma once

#include "hil/json/keys.hpp"
#include "plant_sim/instruments.hpp"
#include "plant_sim/logs/track.hpp"

namespace hil {

/// A replay's "align".
Key alignment_key();

/// One of a log's sensors that has a type.
struct LoggedInstrument {
  sim::MountedInstrument mounted;
  std::size_t place = 0;  ///< Of its first axis in a row.
};

/// Changes the plan so that its truth, which has these names, is on the sensors' clock and in their
/// frames. Gives a sentence on what was estimated, if anything was. Throws InputError and
/// PlantError.
std::optional<std::string> align_truth(const Node& alignment, const std::vector<std::string>& names,
                                       const std::vector<LoggedInstrument>& instruments,
                                       sim::MergePlan& plan);

}  // namespace hil
