#pragma once

#include <functional>
#include <span>
#include <utility>
#include <vector>

namespace hil::sim {

/// A value as a function of time in seconds.
using Signal = std::function<double(double)>;

/// Works some values out from what can be observed of one sample, as Observables lays that out.
/// It gives NaN for what is not known, as in a gap of a log. It may keep a state, which each copy
/// has for itself, and it may throw PlantError.
using Formula = std::function<void(std::span<const double> observed, std::span<double> values)>;

/// Numbers that may follow the plant. Where the formula gives none, the last one stands.
class Varying {
 public:
  Varying(std::vector<double> values = {}, Formula formula = {})
      : values_(std::move(values)),
        next_(formula ? values_.size() : 0),
        formula_(std::move(formula)) {}

  void follow(std::span<const double> observed) {
    if (formula_) take_next(observed);
  }

  bool is_constant() const { return !formula_; }
  const std::vector<double>& values() const { return values_; }

  /// A single number serves every axis.
  double operator[](std::size_t axis) const { return values_[values_.size() == 1 ? 0 : axis]; }

  /// The same numbers, each passed through a function.
  Varying mapped(const std::function<double(double)>& function) const;

 private:
  void take_next(std::span<const double> observed);

  std::vector<double> values_;
  std::vector<double> next_;
  Formula formula_;
};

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
