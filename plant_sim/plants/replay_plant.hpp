#pragma once

#include "plant_sim/logs/track.hpp"
#include "plant_sim/plant.hpp"

namespace hil::sim {

/// Merges the logs on a thread of its own, so the timing thread never reads a file or allocates.
std::unique_ptr<Plant> make_replay_plant(const MergePlan& plan);

/// For many runs: the first plant merges the logs' `rows` into memory, and the later ones share
/// them. Past 256 MiB each plant reads the logs by itself.
PlantFactory replay_from_memory(const MergePlan& plan, std::uint64_t rows);

}  // namespace hil::sim
