#pragma once

#include "estimator/design/observer.hpp"

// Continuous designs, made ready for readings that come one period apart.
namespace hil::design {

/// The gain for x̂ = x̂⁻ + gain·(y − C·x̂⁻) that stands for the continuous gain K: what K would make
/// of an innovation that lasted one period. It is bounded however high K is, and with the exact
/// prediction x̂⁻ an error of zero stays zero.
MatrixXd sampled_gain(const Problem& problem, const MatrixXd& K, double period);

/// z[k+1] = F·z[k] + K·y[k] + K_next·y[k+1] + B·u[k]
struct SampledObserver {
  MatrixXd F;
  MatrixXd K;
  MatrixXd K_next;
  MatrixXd B;
};

/// Exact for an input that is held, and readings that run straight from one sample to the next.
/// `B` is the plant's. A discrete observer is taken as it is.
SampledObserver sample_observer(const Observer& observer, Time time, const MatrixXd& B,
                                double period);

}  // namespace hil::design
