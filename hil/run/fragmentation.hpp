#pragma once

#include "hil/scenario/scenario.hpp"

namespace hil {

/// A sentence for the user where a frame of the run would not fit one Ethernet packet. Many small
/// IP stacks are built without fragmentation, and then drop it.
std::optional<std::string> warning_of_fragments(const Scenario& scenario, const links::Link& link);

}  // namespace hil
