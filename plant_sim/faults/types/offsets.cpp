// Faults that add a known function of time.
#include <cmath>
#include <numbers>

#include "plant_sim/faults/sized_fault.hpp"

namespace hil::sim {
namespace {

FaultFactory read_bias(const FaultSettings& settings) {
  return offset_fault(settings.varying_per_axis("value"));
}

FaultFactory read_drift(const FaultSettings& settings) {
  return offset_fault(Integral(settings.varying_per_axis("rate")));
}

FaultFactory read_oscillation(const FaultSettings& settings) {
  const Varying rate = settings.varying_number("frequency_hz", 0).mapped([](double hz) {
    return 2 * std::numbers::pi * hz;
  });
  return sized_fault(
      Touches::kAll,
      [](double value, std::size_t axis, const auto& amplitude, const auto& angle,
         const auto& phase) { return value + amplitude[axis] * std::sin(angle[0] + phase[0]); },
      settings.varying_per_axis("amplitude"), Integral(rate),
      settings.has("phase_rad") ? settings.varying_number("phase_rad") : Varying({0}));
}

FaultFactory read_time_offset(const FaultSettings& settings) {
  // The binary protocol's stamp has 32 bits, so it cannot show a jump of 36 minutes.
  constexpr double kLongestJumpS = 1000;
  if (std::abs(settings.varying_number("offset_s")[0]) > kLongestJumpS) {
    settings.refuse("offset_s", R"(must be from -1000 to 1000. To start the firmware's clock )"
                                R"(later, give the scenario an "uptime_s")");
  }
  return offset_fault(settings.varying_number("offset_s", -kLongestJumpS, kLongestJumpS));
}

FaultFactory read_time_skew(const FaultSettings& settings) {
  return offset_fault(Integral(
      settings.varying_number("ppm", -1e6, 1e6).mapped([](double ppm) { return ppm / 1e6; })));
}

}  // namespace

std::vector<FaultType> offsets_fault_types() {
  return {
      {"bias", {"value"}, read_bias},
      {"drift", {"rate"}, read_drift},
      {"oscillation", {"amplitude", "frequency_hz", "phase_rad"}, read_oscillation},
      {"time_offset", {"offset_s"}, read_time_offset, FaultScope::kTimeStamp},
      {"time_skew", {"ppm"}, read_time_skew, FaultScope::kTimeStamp},
  };
}

}  // namespace hil::sim
