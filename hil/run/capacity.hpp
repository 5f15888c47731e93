#pragma once

#include "hil/scenario/scenario.hpp"

namespace hil {

/// Throws InputError where a serial line or a CAN bus is too slow for the scenario in real time,
/// with the bit rate and the sample rate that would do.
void require_capacity(const Scenario& scenario, const links::Link& link);

}  // namespace hil
