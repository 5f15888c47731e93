// Faults whose reading is a function of the true one.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "plant_sim/faults/per_value.hpp"
#include "plant_sim/faults/sized_fault.hpp"

namespace hil::sim {
namespace {

/// distort(value, setting), with a setting for each axis.
template <typename Distort>
FaultFactory distortion(Touches touches, const Varying& settings, Distort distort) {
  return sized_fault(
      touches,
      [=](double value, std::size_t axis, const Varying& now) { return distort(value, now[axis]); },
      settings);
}

FaultFactory replacement(double invalid) {
  return per_value_fault(
      [=](double /*value*/, std::size_t /*axis*/, double /*t*/) { return invalid; });
}

/// One number for that much either side of zero, or the lowest and the highest.
Varying read_ends(const FaultSettings& settings) {
  Varying ends = settings.varying_numbers("range");
  if (ends.is_constant() || ends.values().size() > 2) settings.range("range");
  return ends;
}

double clipped(double value, const Varying& ends) {
  const double highest = ends.values().size() == 1 ? std::max(ends[0], 0.0) : ends[1];
  return std::clamp(value, ends.values().size() == 1 ? -highest : std::min(ends[0], highest),
                    highest);
}

FaultFactory read_scale(const FaultSettings& settings) {
  return distortion(Touches::kAll, settings.varying_per_axis("factor"), std::multiplies());
}

FaultFactory read_quantisation(const FaultSettings& settings) {
  return distortion(
      Touches::kAll, settings.varying_magnitudes("resolution"),
      [](double value, double step) { return step > 0 ? std::round(value / step) * step : value; });
}

FaultFactory read_dead_band(const FaultSettings& settings) {
  return distortion(
      Touches::kChanged, settings.varying_magnitudes("width"),
      [](double value, double width) { return std::abs(value) <= width ? 0 : value; });
}

FaultFactory read_saturation(const FaultSettings& settings) {
  return sized_fault(
      Touches::kChanged,
      [](double value, std::size_t /*axis*/, const Varying& ends) { return clipped(value, ends); },
      read_ends(settings));
}

/// Where the sensor clips, the mean of its readings is no longer that of the motion.
FaultFactory read_vibration(const FaultSettings& settings) {
  const SensorModel* sensor = settings.sensor();
  Varying range({HUGE_VAL});
  if (sensor != nullptr) range = std::vector{sensor->lowest, sensor->highest};
  if (settings.has("range")) range = read_ends(settings);
  return sized_fault(
      Touches::kAll,
      [](double value, std::size_t axis, const auto& amplitude, const auto& turned,
         const auto& ends) {
        const double turns = turned[0] + static_cast<double>(axis) / 3;
        return clipped(value + amplitude[axis] * std::sin(2 * std::numbers::pi * turns), ends);
      },
      settings.varying_magnitudes("amplitude"),
      Integral(settings.varying_number("frequency_hz", 0)), range);
}

FaultFactory read_nan(const FaultSettings& /*settings*/) {
  return replacement(std::numeric_limits<double>::quiet_NaN());
}

FaultFactory read_infinity(const FaultSettings& settings) {
  return replacement(std::copysign(std::numeric_limits<double>::infinity(),
                                   settings.has("sign") ? settings.number("sign", -1, 1) : 1));
}

}  // namespace

std::vector<FaultType> distortions_fault_types() {
  return {
      {"scale", {"factor"}, read_scale},
      {"saturation", {"range"}, read_saturation},
      {"quantisation", {"resolution"}, read_quantisation},
      {"dead_band", {"width"}, read_dead_band},
      {"nan", {}, read_nan},
      {"infinity", {"sign"}, read_infinity},
      {"vibration", {"amplitude", "frequency_hz", "range"}, read_vibration},
  };
}

}  // namespace hil::sim
