#pragma once

#include "hil/json/node.hpp"
#include "hil/plan.hpp"

namespace hil {

/// Reads the keys "score", "checks", "requirements" and "tolerances", of a scenario or of a
/// recorded plan.
void read_scoring(const Node& root, Plan& plan);

}  // namespace hil
