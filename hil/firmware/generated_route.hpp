#pragma once

#include "adapters/links/emulator/emulator.hpp"
#include "hil/scenario/scenario.hpp"

namespace hil {

/// For the chips that have no reference firmware, which are the ATmega2560 and riscv32. It
/// generates the scenario's estimator, builds an image of it, and leads to that. Throws InputError.
links::Route route_to_generated_code(links::EmulatorAddress address, const Scenario& scenario);

}  // namespace hil
