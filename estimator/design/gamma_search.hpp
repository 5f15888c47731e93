#pragma once

#include <functional>

#include "estimator/design/result.hpp"

namespace hil::design {

/// The least γ that is feasible, from above, to a relative `precision`, given that all larger ones
/// are. It looks within 40 decades of `guess`, and so asks at most about 70 times.
///
/// Fails with kNoSolution where none is feasible, or all are.
Result<double> least_feasible_gamma(const std::function<bool(double)>& is_feasible, double guess,
                                    double precision);

/// The refusal of a γ, which names the least that works, rounded up so that it can be copied.
Failure gamma_too_small(double gamma, double least);

}  // namespace hil::design
