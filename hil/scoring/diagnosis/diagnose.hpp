#pragma once

#include "hil/scoring/diagnosis/evidence.hpp"
#include "hil/scoring/summary.hpp"

namespace hil::diagnosis {

bool is_of_accuracy(const Check& check);

/// Tests the usual causes against each channel that failed a check on accuracy. It gives at most
/// one explanation for each, and one for each sensor that does not fit the truth. It gives none for
/// an estimate that is merely noisy or diverging.
std::vector<Diagnosis> diagnose(const Summary& summary, const Evidence& evidence);

}  // namespace hil::diagnosis
