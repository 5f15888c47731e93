#pragma once

#include "plant_sim/logs/log.hpp"

namespace hil::sim {

/// The same log, whose streams each parse the file on a thread of their own. It is for a reader
/// that goes on to the end: until then, flaws() has none.
std::shared_ptr<const Log> read_ahead(std::shared_ptr<const Log> log);

}  // namespace hil::sim
