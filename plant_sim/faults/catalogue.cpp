#include "plant_sim/faults/catalogue.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace hil::sim {

// They are in the files beside this one.
FaultFactory read_bias(const FaultSettings& settings);
FaultFactory read_blocked_pitot(const FaultSettings& settings);
FaultFactory read_dead_band(const FaultSettings& settings);
FaultFactory read_delay(const FaultSettings& settings);
FaultFactory read_drift(const FaultSettings& settings);
FaultFactory read_dropout(const FaultSettings& settings);
FaultFactory read_gnss_jump(const FaultSettings& settings);
FaultFactory read_gnss_spoof(const FaultSettings& settings);
FaultFactory read_infinity(const FaultSettings& settings);
FaultFactory read_intermittent(const FaultSettings& settings);
FaultFactory read_loss_of_fix(const FaultSettings& settings);
FaultFactory read_magnetic_disturbance(const FaultSettings& settings);
FaultFactory read_misalignment(const FaultSettings& settings);
FaultFactory read_multipath(const FaultSettings& settings);
FaultFactory read_nan(const FaultSettings& settings);
FaultFactory read_noise(const FaultSettings& settings);
FaultFactory read_oscillation(const FaultSettings& settings);
FaultFactory read_pressure_step(const FaultSettings& settings);
FaultFactory read_quantisation(const FaultSettings& settings);
FaultFactory read_random_walk(const FaultSettings& settings);
FaultFactory read_saturation(const FaultSettings& settings);
FaultFactory read_scale(const FaultSettings& settings);
FaultFactory read_slow_rate(const FaultSettings& settings);
FaultFactory read_spikes(const FaultSettings& settings);
FaultFactory read_stuck(const FaultSettings& settings);
FaultFactory read_swapped_axes(const FaultSettings& settings);
FaultFactory read_time_jitter(const FaultSettings& settings);
FaultFactory read_time_offset(const FaultSettings& settings);
FaultFactory read_time_skew(const FaultSettings& settings);
FaultFactory read_vibration(const FaultSettings& settings);

std::span<const FaultType> fault_types() {
  static const std::vector<FaultType> types{
      {"bias", {"value"}, read_bias},
      {"drift", {"rate"}, read_drift},
      {"oscillation", {"amplitude", "frequency_hz", "phase_rad"}, read_oscillation},
      {"random_walk", {"std"}, read_random_walk},
      {"noise", {"std", "degrees", "correlation_s"}, read_noise},
      {"spikes", {"value", "probability"}, read_spikes},
      {"scale", {"factor"}, read_scale},
      {"saturation", {"range"}, read_saturation},
      {"quantisation", {"resolution"}, read_quantisation},
      {"dead_band", {"width"}, read_dead_band},
      {"nan", {}, read_nan},
      {"infinity", {"sign"}, read_infinity},
      {"misalignment", {"rotation_deg", "matrix"}, read_misalignment},
      {"swapped_axes", {"order"}, read_swapped_axes},
      {"stuck", {"value"}, read_stuck},
      {"delay", {"delay_s"}, read_delay},
      {"dropout", {}, read_dropout},
      {"intermittent", {"probability", "burst"}, read_intermittent},
      {"slow_rate", {"rate_hz"}, read_slow_rate},
      {"gnss_jump", {"offset"}, read_gnss_jump},
      {"gnss_spoof", {"velocity", "acceleration"}, read_gnss_spoof},
      {"multipath", {"std", "velocity_std", "correlation_s"}, read_multipath},
      {"loss_of_fix", {}, read_loss_of_fix},
      {"magnetic_disturbance", {"field", "position", "radius_m"}, read_magnetic_disturbance},
      {"blocked_pitot", {"leak_s"}, read_blocked_pitot},
      {"pressure_step", {"value"}, read_pressure_step},
      {"vibration", {"amplitude", "frequency_hz", "range"}, read_vibration},
      {"time_offset", {"offset_s"}, read_time_offset, FaultScope::kTimeStamp},
      {"time_skew", {"ppm"}, read_time_skew, FaultScope::kTimeStamp},
      {"time_jitter", {"std_s"}, read_time_jitter, FaultScope::kTimeStamp},
  };
  return types;
}

double FaultSettings::number(std::string_view key, double lowest, double highest) const {
  const std::vector<double> values = numbers(key);
  if (values.size() != 1) refuse(key, "must be one number");
  if (values.front() < lowest || values.front() > highest) {
    refuse(key, highest == kLargest ? fmt::format("must be at least {:g}", lowest)
                                    : fmt::format("must be from {:g} to {:g}", lowest, highest));
  }
  return values.front();
}

std::pair<double, double> FaultSettings::range(std::string_view key) const {
  std::vector<double> ends = numbers(key);
  if (ends.size() == 1) ends.insert(ends.begin(), -ends.front());
  if (ends.size() != 2 || ends[0] > ends[1])
    refuse(key, "must be a positive number, or [lowest, highest]");
  return {ends[0], ends[1]};
}

const MountedInstrument& FaultSettings::require_instrument(
    std::initializer_list<Instrument> instruments, std::string_view in_words) const {
  const MountedInstrument* mounted = instrument();
  if (mounted == nullptr || std::ranges::count(instruments, mounted->instrument) == 0)
    refuse("sensor", fmt::format("this fault needs a sensor of the type {}", in_words));
  if (has("axis")) refuse("axis", "this fault acts on the whole sensor");
  return *mounted;
}

std::vector<double> FaultSettings::world_vector(std::string_view key) const {
  std::vector<double> values = numbers(key);
  if (values.size() != 3) refuse(key, "must be three numbers: east, north and up");
  return values;
}

std::vector<double> FaultSettings::magnitudes(std::string_view key) const {
  std::vector<double> values = per_axis(key);
  if (std::ranges::min(values) < 0) refuse(key, "must not be negative");
  return values;
}

}  // namespace hil::sim
