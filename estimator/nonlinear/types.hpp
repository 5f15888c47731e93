#pragma once

#include <string_view>

namespace hil::nonlinear {

inline constexpr std::string_view kExtended = "extended_kalman";
inline constexpr std::string_view kUnscented = "unscented_kalman";

/// It answers with nothing, for a run in which only the plant matters.
inline constexpr std::string_view kNoEstimator = "none";

constexpr bool is_nonlinear(std::string_view estimator_type) {
  return estimator_type == kExtended || estimator_type == kUnscented;
}

}  // namespace hil::nonlinear
