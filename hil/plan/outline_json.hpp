#pragma once

#include "hil/json/node.hpp"
#include "hil/plan/outline.hpp"

namespace hil {

/// The member "over_time" of a summary or a recorded baseline. An empty outline has none.
void write_outline(const Outline& outline, Json& owner);
Outline read_outline(const Node& owner);

}  // namespace hil
