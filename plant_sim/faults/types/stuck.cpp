#include <algorithm>

#include "plant_sim/faults/sized_fault.hpp"

namespace hil::sim {
namespace {

/// Repeats the last reading from before the fault or, if there was none, the first within it.
class Stuck final : public SensorFault {
 public:
  explicit Stuck(std::size_t axes) : held_(axes) {}

  void watch(const Reading& reading) override {
    if (!reading.present) return;
    std::ranges::copy(reading.values, held_.begin());
    has_held_ = true;
  }

  bool apply(Reading& reading) override {
    if (!reading.present) return false;
    if (!has_held_) watch(reading);
    std::ranges::copy(held_, reading.values.begin());
    return true;
  }

 private:
  std::vector<double> held_;
  bool has_held_ = false;
};

FaultFactory read_stuck(const FaultSettings& settings) {
  if (settings.has("value")) {
    return sized_fault(
        Touches::kAll,
        [](double /*value*/, std::size_t axis, const Varying& held) { return held[axis]; },
        settings.varying_per_axis("value"));
  }
  return [axes = settings.axes()](const RandomStream& /*stream*/) {
    return std::make_unique<Stuck>(axes);
  };
}

}  // namespace

std::vector<FaultType> stuck_fault_types() {
  return {{"stuck", {"value"}, read_stuck}};
}

}  // namespace hil::sim
