// Faults of the sensors that measure the air's pressure.
#include <algorithm>
#include <cmath>

#include "estimator/filters/constants.hpp"
#include "plant_sim/channels/channel.hpp"
#include "plant_sim/faults/sized_fault.hpp"

namespace hil::sim {
namespace {

/// The tube keeps the pressure that it had. With its drain open, that leaks away. With the drain
/// blocked too, the static pressure alone moves the reading, which then rises in a climb.
class BlockedPitot final : public SensorFault {
 public:
  BlockedPitot(double leak_s, std::optional<std::size_t> height)
      : leak_s_(leak_s), height_(height) {}

  void begin(double time_s) override {
    began_s_ = time_s;
    trapped_.reset();
  }

  bool apply(Reading& reading) override {
    if (height_ && std::isfinite(reading.truth[*height_])) up_ = reading.truth[*height_];
    if (!reading.present) return false;
    // Both pressures are over the air's density: ½·v² for the dynamic one, and −g·h for the static.
    if (!trapped_)
      trapped_ = reading.values[0] * reading.values[0] / 2 - filters::kStandardGravity * up_;
    const double dynamic = (*trapped_ + filters::kStandardGravity * up_) *
                           std::exp((began_s_ - reading.time_s) / leak_s_);
    reading.values[0] = std::sqrt(2 * std::max(dynamic, 0.0));
    return true;
  }

 private:
  double leak_s_;
  std::optional<std::size_t> height_;  // In the truth.
  std::optional<double> trapped_;
  double up_ = 0;
  double began_s_ = 0;
};

FaultFactory read_blocked_pitot(const FaultSettings& settings) {
  settings.require_instrument({Instrument::kAirspeed}, "airspeed");
  const double leak_s = settings.number_or("leak_s", HUGE_VAL, 1e-6);
  const std::optional<std::size_t> height =
      settings.has("leak_s") ? std::nullopt : settings.find_truth(kPositionNames[2]);
  return [=](const RandomStream& /*stream*/) {
    return std::make_unique<BlockedPitot>(leak_s, height);
  };
}

FaultFactory read_pressure_step(const FaultSettings& settings) {
  settings.require_instrument({Instrument::kBarometer}, "barometer");
  return offset_fault(settings.varying_number("value"));
}

}  // namespace

std::vector<FaultType> air_data_fault_types() {
  return {
      {"blocked_pitot", {"leak_s"}, read_blocked_pitot},
      {"pressure_step", {"value"}, read_pressure_step},
  };
}

}  // namespace hil::sim
