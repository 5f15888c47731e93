// Faults that withhold readings.
#include <cmath>
#include <utility>

#include "plant_sim/faults/bursts.hpp"

namespace hil::sim {
namespace {

class Dropout final : public SensorFault {
 public:
  bool apply(Reading& reading) override { return std::exchange(reading.present, false); }
};

class Intermittent final : public SensorFault {
 public:
  Intermittent(const Bursts& bursts, const RandomStream& stream)
      : bursts_(bursts), stream_(stream) {}

  bool apply(Reading& reading) override {
    return bursts_.next(stream_) && std::exchange(reading.present, false);
  }

 private:
  Bursts bursts_;
  RandomStream stream_;
};

/// Drops each reading by itself, with a probability that follows the plant.
class Fading final : public SensorFault {
 public:
  Fading(Varying probability, const RandomStream& stream)
      : probability_(std::move(probability)), stream_(stream) {}

  bool apply(Reading& reading) override {
    probability_.follow(reading.observed);
    return stream_.uniform() < probability_[0] && std::exchange(reading.present, false);
  }

 private:
  Varying probability_;
  RandomStream stream_;
};

class SlowRate final : public SensorFault {
 public:
  explicit SlowRate(double rate_hz) : rate_hz_(rate_hz) {}

  void begin(double time_s) override {
    began_s_ = time_s;
    next_turn_ = 0;
  }

  bool apply(Reading& reading) override {
    if (!reading.present) return false;
    const double turn = std::floor((reading.time_s - began_s_) * rate_hz_ + 1e-6);
    reading.present = turn >= next_turn_;
    if (reading.present) next_turn_ = turn + 1;
    return !reading.present;
  }

 private:
  double rate_hz_;
  double began_s_ = 0;
  double next_turn_ = 0;
};

FaultFactory read_dropout(const FaultSettings& /*settings*/) {
  return [](const RandomStream& /*stream*/) { return std::make_unique<Dropout>(); };
}

FaultFactory read_intermittent(const FaultSettings& settings) {
  const Varying probability = settings.varying_number("probability", 0, 1);
  if (!probability.is_constant() && !settings.has("burst"))
    return
        [=](const RandomStream& stream) { return std::make_unique<Fading>(probability, stream); };
  return [bursts = Bursts(settings)](const RandomStream& stream) {
    return std::make_unique<Intermittent>(bursts, stream);
  };
}

FaultFactory read_slow_rate(const FaultSettings& settings) {
  return [rate_hz = settings.number("rate_hz", 0)](const RandomStream& /*stream*/) {
    return std::make_unique<SlowRate>(rate_hz);
  };
}

}  // namespace

std::vector<FaultType> dropout_fault_types() {
  return {
      {"dropout", {}, read_dropout},
      {"intermittent", {"probability", "burst"}, read_intermittent},
      {"slow_rate", {"rate_hz"}, read_slow_rate},
  };
}

}  // namespace hil::sim
