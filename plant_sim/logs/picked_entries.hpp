#pragma once

#include "plant_sim/logs/log.hpp"

namespace hil::sim {

/// The same log, in which a topic has only those entries that have this value in one column.
std::unique_ptr<Log> pick_entries(std::shared_ptr<const Log> log, std::size_t topic,
                                  std::size_t column, double value);

}  // namespace hil::sim
