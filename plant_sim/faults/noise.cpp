#include <algorithm>

#include "plant_sim/faults/catalogue.hpp"

namespace hil::sim {
namespace {

class Noise final : public SensorFault {
 public:
  Noise(std::vector<double> deviation, const RandomStream& stream)
      : deviation_(std::move(deviation)), stream_(stream) {}

  bool apply(Reading& reading) override {
    // Drawing even for an absent reading keeps this noise the same when a dropout is added.
    for (std::size_t i = 0; i < deviation_.size(); ++i) {
      reading.values[i] += deviation_[i] * stream_.normal();
    }
    return reading.present;
  }

 private:
  std::vector<double> deviation_;
  RandomStream stream_;
};

}  // namespace

FaultFactory read_noise(const FaultSettings& settings) {
  const std::vector<double> deviation = settings.per_axis("std");
  if (std::ranges::min(deviation) < 0) settings.refuse("std", "must not be negative");
  return [=](const RandomStream& stream) { return std::make_unique<Noise>(deviation, stream); };
}

}  // namespace hil::sim
