#include "plant_sim/simulator.hpp"

#include <algorithm>

#include "plant_sim/sensor.hpp"

namespace hil::sim {

Simulator::Simulator(const World& world, std::uint64_t seed)
    : rate_hz_(world.rate_hz), plant_(world.make_plant(seed)) {
  sensors_.reserve(world.sensors.size());
  for (const SensorModel& model : world.sensors) {
    sensors_.emplace_back(model, world.rate_hz, seed);
    if (model.bias_is_truth) true_biases_ += model.size;
  }
  for (const ScheduledFault& schedule : world.faults) {
    faults_.push_back({schedule, schedule.make(RandomStream(seed, "fault/" + schedule.name))});
  }
}

Simulator::~Simulator() = default;

SampleFacts Simulator::step(std::span<double> truth, std::span<double> inputs,
                            std::span<double> readings) {
  PlantSample sample{index_, static_cast<double>(index_) / rate_hz_,
                     truth.first(truth.size() - true_biases_), inputs, readings};
  plant_->step(sample);
  ++index_;

  SampleFacts facts{sample.time_s};
  auto true_bias = sample.truth.end();
  for (std::size_t i = 0; i < sensors_.size(); ++i) {
    Sensor& sensor = sensors_[i];
    const std::span<double> values = readings.first(sensor.model().size);
    readings = readings.subspan(values.size());

    Reading reading{facts.time_s, sensor.read(facts.time_s, values), values};
    facts.faults |= apply_faults(i, reading);
    if (reading.present) {
      facts.present |= std::uint32_t{1} << i;
    } else {
      std::ranges::fill(values, std::numeric_limits<double>::quiet_NaN());
    }
    if (sensor.model().bias_is_truth) {
      true_bias = std::copy(sensor.bias().begin(), sensor.bias().end(), true_bias);
    }
  }
  return facts;
}

std::uint64_t Simulator::apply_faults(std::size_t sensor, Reading& reading) {
  std::uint64_t touched = 0;
  for (std::size_t i = 0; i < faults_.size(); ++i) {
    const auto& [schedule, fault] = faults_[i];
    if (schedule.sensor != sensor) continue;
    if (reading.time_s < schedule.start_s || reading.time_s >= schedule.end_s) {
      fault->watch(reading);
    } else if (fault->apply(reading)) {
      touched |= std::uint64_t{1} << i;
    }
  }
  return touched;
}

}  // namespace hil::sim
