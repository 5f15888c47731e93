// Faults that add something random. Each draws for an absent reading too, so that adding a dropout
// leaves it as it was.
#include <cmath>
#include <utility>

#include "plant_sim/faults/catalogue.hpp"

namespace hil::sim {
namespace {

struct NoiseShape {
  Varying deviation;
  std::optional<double> degrees{};  ///< Of Student's distribution, for heavy tails.
  double correlation_s = 0;
};

class Noise final : public SensorFault {
 public:
  Noise(const NoiseShape& shape, const RandomStream& stream)
      : shape_(shape), stream_(stream), noise_(shape.deviation.values().size()) {}

  void begin(double /*time_s*/) override { last_s_.reset(); }

  bool apply(Reading& reading) override {
    // A first-order Gauss-Markov process, which has its steady variance from the start.
    const double kept = shape_.correlation_s > 0 && last_s_
                            ? std::exp((*last_s_ - reading.time_s) / shape_.correlation_s)
                            : 0;
    last_s_ = reading.time_s;
    shape_.deviation.follow(reading.observed);
    for (std::size_t i = 0; i < noise_.size(); ++i) {
      noise_[i] = kept * noise_[i] + std::sqrt(1 - kept * kept) * draw();
      reading.values[i] += shape_.deviation[i] * noise_[i];
    }
    return reading.present;
  }

 private:
  /// With a variance of 1.
  double draw() {
    const std::optional<double>& degrees = shape_.degrees;
    return degrees ? stream_.student(*degrees) * std::sqrt((*degrees - 2) / *degrees)
                   : stream_.normal();
  }

  NoiseShape shape_;
  RandomStream stream_;
  std::vector<double> noise_;
  std::optional<double> last_s_;
};

class RandomWalk final : public SensorFault {
 public:
  RandomWalk(const Varying& deviation, const RandomStream& stream)
      : deviation_(deviation), stream_(stream), offset_(deviation.values().size()) {}

  void begin(double time_s) override {
    last_s_ = time_s;
    std::ranges::fill(offset_, 0);
  }

  bool apply(Reading& reading) override {
    const double root_dt = std::sqrt(reading.time_s - std::exchange(last_s_, reading.time_s));
    deviation_.follow(reading.observed);
    for (std::size_t i = 0; i < offset_.size(); ++i) {
      reading.values[i] += offset_[i] += deviation_[i] * root_dt * stream_.normal();
    }
    return reading.present;
  }

 private:
  Varying deviation_;
  RandomStream stream_;
  std::vector<double> offset_;
  double last_s_ = 0;
};

class Spikes final : public SensorFault {
 public:
  Spikes(Varying height, Varying probability, const RandomStream& stream)
      : height_(std::move(height)), probability_(std::move(probability)), stream_(stream) {}

  bool apply(Reading& reading) override {
    height_.follow(reading.observed);
    probability_.follow(reading.observed);
    const double luck = stream_.uniform();
    if (luck >= probability_[0] || !reading.present) return false;
    const double sign = luck < probability_[0] / 2 ? 1 : -1;
    for (std::size_t i = 0; i < reading.values.size(); ++i) reading.values[i] += sign * height_[i];
    return true;
  }

 private:
  Varying height_;
  Varying probability_;
  RandomStream stream_;
};

FaultFactory noise_of(const NoiseShape& shape) {
  return [=](const RandomStream& stream) { return std::make_unique<Noise>(shape, stream); };
}

FaultFactory read_noise(const FaultSettings& settings) {
  NoiseShape shape{settings.varying_magnitudes("std")};
  if (settings.has("degrees")) shape.degrees = settings.number("degrees", 2.01, 1e6);
  if (settings.has("correlation_s")) shape.correlation_s = settings.number("correlation_s", 0);
  return noise_of(shape);
}

FaultFactory read_time_jitter(const FaultSettings& settings) {
  return noise_of({settings.varying_number("std_s", 0, 100)});
}

FaultFactory read_random_walk(const FaultSettings& settings) {
  return [deviation = settings.varying_magnitudes("std")](const RandomStream& stream) {
    return std::make_unique<RandomWalk>(deviation, stream);
  };
}

FaultFactory read_spikes(const FaultSettings& settings) {
  return [height = settings.varying_per_axis("value"),
          probability = settings.varying_number("probability", 0, 1)](const RandomStream& stream) {
    return std::make_unique<Spikes>(height, probability, stream);
  };
}

}  // namespace

std::vector<FaultType> noise_fault_types() {
  return {
      {"random_walk", {"std"}, read_random_walk},
      {"noise", {"std", "degrees", "correlation_s"}, read_noise},
      {"spikes", {"value", "probability"}, read_spikes},
      {"time_jitter", {"std_s"}, read_time_jitter, FaultScope::kTimeStamp},
  };
}

}  // namespace hil::sim
