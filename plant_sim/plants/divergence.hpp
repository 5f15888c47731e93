#pragma once

#include <Eigen/Core>
#include <fmt/core.h>

#include "plant_sim/error.hpp"

namespace hil::sim {

/// Stops a plant while its readings still fit a binary32, so that the estimator is not blamed.
template <typename Derived>
void require_bounded(const Eigen::MatrixBase<Derived>& state, double time_s) {
  if ((state.array().abs() < 1e30).all()) return;
  throw PlantError(fmt::format("the plant diverged: its state passed 1e30 at {:g} s", time_s));
}

}  // namespace hil::sim
