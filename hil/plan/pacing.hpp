#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <string_view>

namespace hil {

inline constexpr double kLowestRateHz = 1e-3;
inline constexpr double kHighestRateHz = 1e6;

enum class Mode { kLockstep, kRealtime };

constexpr std::string_view name_of(Mode mode) {
  return mode == Mode::kLockstep ? "lockstep" : "realtime";
}

/// When a run's samples go out, and when their answers are due.
struct Pacing {
  Mode mode = Mode::kLockstep;
  double rate_hz = 0;
  std::uint64_t samples = 0;
  double deadline_us = 0;
  std::optional<double> answer_rate_hz{};  ///< Where the target does not answer each sample.

  double instructions_per_us = 0;  ///< Not zero where step times are counts of instructions.
  bool shares_host = false;        ///< A stall of the bench's machine holds the target up too.
  bool is_closed_loop = false;
  double start_up_s = 0;  ///< No first answer is due before this time.

  /// The answer period in samples. It is rounded up, as firmware can act only when one comes.
  std::uint64_t samples_per_answer() const {
    constexpr double kRateTolerance = 0.01;  // A replay's rate is measured.
    if (!answer_rate_hz) return 1;
    return static_cast<std::uint64_t>(std::ceil(rate_hz / *answer_rate_hz * (1 - kRateTolerance)));
  }
};

}  // namespace hil
