#pragma once

#include <functional>
#include <utility>
#include <vector>

namespace hil::sim {

/// A value as a function of time in seconds.
using Signal = std::function<double(double)>;

Signal constant_signal(double value);

/// `before`, and `value` from `time_s` on.
Signal step_signal(double time_s, double before, double value);

struct Wave {
  double amplitude = 1;
  double phase_rad = 0;
  double offset = 0;
};

/// offset + amplitude·sin(2π·f·t + phase)
Signal sine_signal(const Wave& wave, double frequency_hz);

/// A sine whose frequency runs linearly from `from_hz` to `to_hz` in `sweep_s`, and then stays.
Signal chirp_signal(const Wave& wave, double from_hz, double to_hz, double sweep_s);

enum class Interpolation { kLinear, kHold };

/// Follows (time, value) points, at least one and in order of time. It is level beyond the ends.
Signal table_signal(std::vector<std::pair<double, double>> points, Interpolation interpolation);

}  // namespace hil::sim
