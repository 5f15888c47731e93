#pragma once

#include <vector>

#include "estimator/design/kalman.hpp"

// With W = γ⁻²·Lᵀ·L, the discrete H∞ filter exists while P⁻¹ = (P⁻)⁻¹ + Cᵀ·R⁻¹·C − W stays
// positive definite.
namespace hil::design {

/// The filter in its steady state. Fails as solve_riccati() does, or with kGammaTooSmall.
Result<SteadyGain> steady_hinf(const Problem& problem, double gamma);

/// How a filter's run begins.
struct Start {
  MatrixXd P0;

  /// For each reading, the share of the samples that have it. With none given, all have all.
  std::vector<double> shares{};
};

/// Whether the filter exists in its steady state, and at each step on the way there. The steps are
/// followed until they settle, or for 20,000 of them; fewer beyond ten states.
bool hinf_exists(const Problem& problem, double gamma, const Start& start);

/// The least γ for which it does, to seven digits. Fails as steady_kalman() does.
Result<double> least_hinf_gamma(const Problem& problem, const Start& start);

}  // namespace hil::design
