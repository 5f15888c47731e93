#pragma once

#include <vector>

#include "estimator/design/decompositions.hpp"
#include "estimator/design/result.hpp"

namespace hil::design {

/// A K for which A − K·C has these eigenvalues. They may repeat any number of times, and complex
/// ones must come in conjugate pairs. Where several readings leave a choice, each pole is placed
/// with little gain.
///
/// Fails with kBadArgument, or with kHiddenMode where an unobservable mode is not among the poles.
Result<MatrixXd> place_poles(const MatrixXd& A, const MatrixXd& C,
                             const std::vector<Complex>& poles);

}  // namespace hil::design
