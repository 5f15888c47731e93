#pragma once

#include "hil/scoring/diagnosis/trace.hpp"
#include "hil/scoring/diagnosis/trial.hpp"

namespace hil::diagnosis {

/// A hypothesis, and the RMS error that it leaves.
struct Fit {
  Hypothesis hypothesis;
  double error = 0;
};

/// The RMS of the distances that are known, or infinity where most are not.
double rms_error(const Trace& trace, const Points& points, const Hypothesis& hypothesis);

/// The simplest of the hypotheses, each tried with an offset, a gain and a lag too, that explains
/// most of the error and passes the trial. One more cause must halve what is left, and earns
/// nothing below `good_enough`.
std::optional<Fit> simplest_explanation(const Trace& trace,
                                        const std::vector<Hypothesis>& hypotheses,
                                        const Trial& trial, const EstimatePlan& estimate,
                                        double error, double good_enough);

}  // namespace hil::diagnosis
