#include "plant_sim/signals.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace hil::sim {
namespace {

double wave_at(const Wave& wave, double cycles) {
  return wave.offset + wave.amplitude * std::sin(2 * std::numbers::pi * cycles + wave.phase_rad);
}

}  // namespace

void Varying::take_next(std::span<const double> observed) {
  formula_(observed, next_);
  for (std::size_t i = 0; i < values_.size(); ++i) {
    if (!std::isnan(next_[i])) values_[i] = next_[i];
  }
}

Varying Varying::mapped(const std::function<double(double)>& function) const {
  std::vector<double> values = values_;
  std::ranges::transform(values, values.begin(), function);
  if (!formula_) return values;
  return {values,
          [function, formula = formula_](std::span<const double> observed, std::span<double> next) {
            formula(observed, next);
            for (double& value : next) value = std::isnan(value) ? value : function(value);
          }};
}

Signal constant_signal(double value) {
  return [=](double /*t*/) { return value; };
}

Signal step_signal(double time_s, double before, double value) {
  return [=](double t) { return t < time_s ? before : value; };
}

Signal sine_signal(const Wave& wave, double frequency_hz) {
  return [=](double t) { return wave_at(wave, frequency_hz * t); };
}

Signal chirp_signal(const Wave& wave, double from_hz, double to_hz, double sweep_s) {
  return [=](double t) {
    const double swept_s = std::min(t, sweep_s);
    const double mean_hz = from_hz + (to_hz - from_hz) * swept_s / (2 * sweep_s);
    return wave_at(wave, mean_hz * swept_s + to_hz * (t - swept_s));
  };
}

Signal table_signal(std::vector<std::pair<double, double>> points, Interpolation interpolation) {
  return [points = std::move(points), interpolation](double t) {
    const auto after = std::ranges::upper_bound(points, t, {}, &std::pair<double, double>::first);
    if (after == points.begin()) return after->second;
    const auto [t0, value0] = *std::prev(after);
    if (after == points.end() || interpolation == Interpolation::kHold) return value0;
    return std::lerp(value0, after->second, (t - t0) / (after->first - t0));
  };
}

}  // namespace hil::sim
