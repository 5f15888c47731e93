#include "plant_sim/simulator.hpp"

#include <algorithm>
#include <stdexcept>

#include "plant_sim/channels/rotation.hpp"
#include "plant_sim/error.hpp"
#include "plant_sim/faults/armed_fault.hpp"
#include "plant_sim/sensor.hpp"

namespace hil::sim {

void require_valid(const World& world) {
  const auto require = [](bool holds, const std::string& cause) {
    if (!holds) throw std::invalid_argument(cause);
  };
  require(world.rate_hz > 0, "world.rate_hz must be positive");
  require(world.make_plant != nullptr, "world.make_plant is empty");
  require(world.sensors.size() <= std::numeric_limits<decltype(SampleFacts::present)>::digits &&
              world.faults.size() <= kMostFaults,
          "a world can have 32 sensors and 64 faults");
  for (const SensorModel& model : world.sensors) require_valid(model);
  for (const ScheduledFault& fault : world.faults) {
    require(
        fault.scope != FaultScope::kSensor ||
            (fault.sensor < world.sensors.size() &&
             fault.axis.value_or(0) < world.sensors[fault.sensor].size),
        "the fault \"" + fault.name + "\" is on a sensor or an axis that the world does not have");
  }
}

Simulator::Simulator(const World& world, std::uint64_t seed) : rate_hz_(world.rate_hz) {
  require_valid(world);
  plant_ = world.make_plant(seed);
  parameters_ = nominal_parameters_ = plant_->parameters();
  sensors_.reserve(world.sensors.size());
  for (const SensorModel& model : world.sensors) {
    sensors_.emplace_back(model, world.rate_hz, seed);
    last_sent_.emplace_back().reserve(model.size);
    readings_ += model.size;
    if (model.bias_is_truth) true_biases_ += model.size;
  }
  faults_.reserve(kMostFaults);
  for (const ScheduledFault& schedule : world.faults) {
    faults_.push_back(std::make_unique<ArmedFault>(schedule, world, seed));
  }
}

Simulator::~Simulator() = default;

SampleFacts Simulator::step(std::span<double> truth, std::span<double> inputs,
                            std::span<double> readings) {
  if (readings.size() < readings_ || truth.size() < true_biases_)
    throw std::invalid_argument("there is no room for the sensors' readings or true biases");
  PlantSample sample{index_,
                     static_cast<double>(index_) / rate_hz_,
                     truth.first(truth.size() - true_biases_),
                     inputs,
                     readings,
                     commands_};
  plant_->step(sample);
  ++index_;

  SampleFacts facts{sample.time_s};
  for (std::size_t i = 0; i < faults_.size(); ++i) {
    if (faults_[i]->update(facts.time_s, truth)) facts.active |= std::uint64_t{1} << i;
  }
  auto true_bias = sample.truth.end();
  for (std::size_t i = 0; i < sensors_.size(); ++i) {
    Sensor& sensor = sensors_[i];
    const std::span<double> values = readings.first(sensor.model().size);
    readings = readings.subspan(values.size());

    Reading reading{facts.time_s, sensor.read(facts.time_s, values), values, sample.truth};
    apply_faults(FaultScope::kSensor, i, reading, facts);
    if (reading.present) {
      facts.present |= std::uint32_t{1} << i;
      for (const std::size_t axis : sensor.model().angles) values[axis] = wrapped(values[axis]);
      last_sent_[i].assign(values.begin(), values.end());
    } else {
      std::ranges::fill(values, std::numeric_limits<double>::quiet_NaN());
    }
    if (sensor.model().bias_is_truth) {
      true_bias = std::copy(sensor.bias().begin(), sensor.bias().end(), true_bias);
    }
  }
  if (faults_.empty()) return facts;
  Reading stamp{facts.time_s, true, {&facts.stamp_error_s, 1}};
  apply_faults(FaultScope::kTimeStamp, kNoSensor, stamp, facts);
  disturb_plant(facts);
  return facts;
}

void Simulator::apply_faults(FaultScope scope, std::size_t sensor, Reading& reading,
                             SampleFacts& facts) {
  for (std::size_t i = 0; i < faults_.size(); ++i) {
    const ScheduledFault& schedule = faults_[i]->schedule();
    if (schedule.scope != scope) continue;
    const bool concerns_it =
        schedule.sensor == sensor ||
        (scope == FaultScope::kTimeStamp && ((facts.present >> schedule.sensor) & 1U) != 0);
    if (concerns_it && faults_[i]->act_on(reading)) facts.faults |= std::uint64_t{1} << i;
  }
}

void Simulator::disturb_plant(SampleFacts& facts) {
  std::uint64_t parameter_faults = 0;
  bool has_changed_plants = false;
  for (std::size_t i = 0; i < faults_.size(); ++i) {
    const ScheduledFault& schedule = faults_[i]->schedule();
    has_changed_plants = has_changed_plants || !schedule.changed_plants.empty();
    if (schedule.scope != FaultScope::kPlant || !faults_[i]->is_active()) continue;
    facts.faults |= std::uint64_t{1} << i;
    if (const std::optional<Disturbance>& disturbance = schedule.disturbance) {
      if (!plant_->add_disturbance(disturbance->direction, disturbance->value(facts.time_s)))
        throw PlantError("this plant cannot be disturbed");
    } else if (schedule.changed_plants.empty()) {
      parameter_faults |= std::uint64_t{1} << i;
    }
  }
  if (has_changed_plants) imitate_changed_plant();
  if (parameter_faults != parameter_faults_) change_parameters(parameter_faults);
}

void Simulator::change_parameters(std::uint64_t faults) {
  for (std::size_t i = 0; i < parameters_.size(); ++i)
    std::ranges::copy(nominal_parameters_[i].values, parameters_[i].values.begin());
  for (std::size_t i = 0; i < faults_.size(); ++i) {
    if (((faults >> i) & 1U) == 0) continue;
    for (const ParameterChange& change : faults_[i]->schedule().parameter_changes)
      change.apply_to(parameters_);
  }
  if (!plant_->set_parameters(parameters_))
    throw PlantError("this plant's parameters cannot be changed");
  parameter_faults_ = faults;
}

void Simulator::inject(std::unique_ptr<ArmedFault> fault) {
  const ScheduledFault& schedule = fault->schedule();
  // Had it been there from the start, it would have seen this reading last.
  if (schedule.scope == FaultScope::kSensor && !last_sent_[schedule.sensor].empty()) {
    Reading last{-std::numeric_limits<double>::infinity(), true, last_sent_[schedule.sensor]};
    fault->act_on(last);
  }
  fault->start_no_sooner_than_next(1 / rate_hz_);
  faults_.push_back(std::move(fault));
}

void Simulator::end_fault(std::size_t index) {
  faults_.at(index)->end_at_next();
}

void Simulator::set_condition(std::size_t fault, bool holds) {
  faults_.at(fault)->set_condition(holds);
}

const ScheduledFault& Simulator::schedule(std::size_t index) const {
  return faults_.at(index)->schedule();
}

}  // namespace hil::sim
