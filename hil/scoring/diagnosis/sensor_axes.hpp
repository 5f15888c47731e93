#pragma once

#include "hil/scoring/diagnosis/evidence.hpp"
#include "hil/scoring/summary.hpp"

// Sensors of three axes whose scale is wrong, or whose axes are swapped or flipped.
namespace hil::diagnosis {

/// Those whose readings do not fit the truth, as in a log with the wrong columns or unit.
std::vector<Diagnosis> sensors_against_truth(const Plan& plan, const Evidence& evidence);

/// One that the firmware misreads, by how its orientation moves.
std::optional<Diagnosis> misread_sensor(const Plan& plan, const Evidence& evidence);

}  // namespace hil::diagnosis
