#pragma once

#include "hil/scenario/scenario.hpp"

// Generated code has its filter built in, and ignores the one that the bench sends. So it gives
// checksums of that filter as its build.
namespace hil {

std::string generated_build(const Scenario& scenario);

/// Says so where the firmware was generated from another filter than the scenario's.
void note_stale_code(const Scenario& scenario, const links::Firmware& firmware,
                     links::Caveats& caveats);

}  // namespace hil
