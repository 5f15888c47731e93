#pragma once

#include <Eigen/Core>
#include <fmt/format.h>

#include "plant_sim/error.hpp"

namespace hil::sim {

/// Stops a plant while its readings still fit a binary32, so that the estimator is not blamed.
/// name_of(i) gives the name of a state, which may be empty.
template <typename Derived, typename NameOf>
void require_bounded(const Eigen::MatrixBase<Derived>& state, double time_s,
                     const NameOf& name_of) {
  for (Eigen::Index i = 0; i < state.size(); ++i) {
    if (std::abs(state(i)) < 1e30) continue;
    const std::string name = name_of(static_cast<std::size_t>(i));
    throw PlantError(fmt::format("the plant diverged: its state{} passed 1e30 at {:g} s",
                                 name.empty() ? "" : " \"" + name + '"', time_s));
  }
}

}  // namespace hil::sim
