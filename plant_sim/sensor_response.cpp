#include "plant_sim/sensor_response.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "plant_sim/channels/rotation.hpp"

namespace hil::sim {

SensorResponse::SensorResponse(const SensorModel& model, RandomStream lot)
    : scale_errors_(model.measured_axes()),
      unmixed_(scale_errors_),
      last_inputs_(scale_errors_.size(), NAN),
      lags_(scale_errors_) {
  for (std::size_t i = 0; const double spread : model.scale_spread)
    scale_errors_[i++] = spread * lot.normal();
}

bool SensorResponse::is_needed_by(const SensorModel& model) {
  return !model.scale.empty() || !model.scale_spread.empty() || !model.cross_axis.empty() ||
         model.bandwidth_hz;
}

void SensorResponse::apply(const SensorModel& model, double time_s, std::span<double> reading) {
  mix(model, reading);
  if (model.bandwidth_hz) smooth(model, time_s, reading);
}

void SensorResponse::mix(const SensorModel& model, std::span<double> reading) {
  std::ranges::copy(reading, unmixed_.begin());
  const std::size_t axes = reading.size();
  for (std::size_t i = 0; i < axes; ++i) {
    reading[i] *= (model.scale.empty() ? 1 : model.scale[i]) + scale_errors_[i];
    for (std::size_t k = 0; k < axes && !model.cross_axis.empty(); ++k) {
      // An axis that a log lacks must not spoil the others.
      if (!std::isnan(unmixed_[k])) reading[i] += model.cross_axis[i * axes + k] * unmixed_[k];
    }
  }
}

// Tustin's transform, prewarped so that the gain and the phase are exact at the bandwidth. With
// w = tan(π·f·Δt), the lag e = y − x obeys (1 + w)·eₖ = (1 − w)·eₖ₋₁ − (xₖ − xₖ₋₁).
void SensorResponse::smooth(const SensorModel& model, double time_s, std::span<double> reading) {
  const double turns = *model.bandwidth_hz * (time_s - std::exchange(last_s_, time_s));
  const bool is_resolved = turns < 0.499;  // Samples cannot show what is past half of their rate.
  const double w = std::tan(std::numbers::pi * turns);
  for (std::size_t i = 0; i < reading.size(); ++i) {
    double change = reading[i] - std::exchange(last_inputs_[i], reading[i]);
    if (std::ranges::count(model.angles, i) != 0) change = wrapped(change);
    lags_[i] = is_resolved && !std::isnan(change) ? ((1 - w) * lags_[i] - change) / (1 + w) : 0;
    reading[i] += lags_[i];
  }
}

}  // namespace hil::sim
