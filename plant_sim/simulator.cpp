#include "plant_sim/simulator.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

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
             fault.axis.value_or(0) + fault.axes <= world.sensors[fault.sensor].size),
        "the fault \"" + fault.name + "\" is on a sensor or an axis that the world does not have");
  }
}

Simulator::Simulator(const World& world, std::uint64_t seed)
    : rate_hz_(world.rate_hz),
      uptime_s_(world.uptime_s),
      observables_(world.observables),
      has_formulas_(std::ranges::any_of(world.faults, &ScheduledFault::has_formulas) ||
                    !observables_.signals.empty()),
      observed_(observables_.first_signal() + observables_.signals.size()) {
  require_valid(world);
  plant_ = world.make_plant(seed);
  parameters_ = nominal_parameters_ = plant_->parameters();
  sensors_.reserve(world.sensors.size());
  for (const SensorModel& model : world.sensors) {
    sensors_.emplace_back(model, world.rate_hz, seed);
    last_sent_.emplace_back().reserve(model.size);
    readings_ += model.size;
    if (model.bias_is_truth) true_biases_ += model.size;
    if (model.has_own_stamp) stamp_offsets_s_.resize(world.sensors.size());
    plant_readings_.resize(plant_readings_.size() + model.plant_axes());
    has_formulas_ =
        has_formulas_ || model.reads || !model.followers.empty() || !model.stated.empty();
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
  if (has_formulas_) {
    step_plant_with_formulas(sample);
  } else {
    plant_->step(sample);
  }
  ++index_;

  SampleFacts facts{.time_s = sample.time_s, .stamp_error_s = uptime_s_};
  for (std::size_t i = 0; i < faults_.size(); ++i) {
    if (faults_[i]->update(facts.time_s, truth)) facts.active |= std::uint64_t{1} << i;
  }
  auto true_bias = sample.truth.end();
  for (std::size_t i = 0; i < sensors_.size(); ++i) {
    Sensor& sensor = sensors_[i];
    const std::span<double> values = readings.first(sensor.model().size);
    readings = readings.subspan(values.size());

    Reading reading{facts.time_s, sensor.read(facts.time_s, values), values, sample.truth,
                    observed_};
    apply_faults(i, reading, facts);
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
  if (faults_.empty() && stamp_offsets_s_.empty()) return facts;
  stamp(facts);
  disturb_plant(facts);
  return facts;
}

void Simulator::step_plant_with_formulas(PlantSample& sample) {
  const std::span<double> observed = observed_;
  std::span<double> readings = std::exchange(sample.readings, plant_readings_);
  sample.internals = observed.subspan(observables_.first_internal(), observables_.internals);
  plant_->step(sample);

  observed[0] = sample.time_s;
  std::copy_n(sample.truth.begin(), std::min(sample.truth.size(), observables_.states),
              observed.begin() + 1);
  std::copy_n(sample.inputs.begin(), std::min(sample.inputs.size(), observables_.inputs),
              observed.subspan(observables_.first_input()).begin());
  for (std::size_t i = observables_.first_signal(); const Formula& signal : observables_.signals)
    signal(observed, observed.subspan(i++, 1));

  std::span<const double> of_plant = plant_readings_;
  for (Sensor& sensor : sensors_) {
    const std::size_t axes = sensor.model().plant_axes();
    std::ranges::copy(of_plant.first(axes), readings.begin());
    of_plant = of_plant.subspan(axes);
    sensor.follow(observed, readings.first(sensor.model().size));
    readings = readings.subspan(sensor.model().size);
  }
}

void Simulator::apply_faults(std::size_t sensor, Reading& reading, SampleFacts& facts) {
  for (std::size_t i = 0; i < faults_.size(); ++i) {
    const ScheduledFault& schedule = faults_[i]->schedule();
    if (schedule.scope != FaultScope::kSensor || schedule.sensor != sensor) continue;
    // What a sensor says of its reading changes only for a fault that names those axes.
    Reading seen = reading;
    if (!schedule.axis)
      seen.values = reading.values.first(sensors_[sensor].model().measured_axes());
    if (faults_[i]->act_on(seen)) facts.faults |= std::uint64_t{1} << i;
    reading.present = seen.present;
  }
}

void Simulator::stamp(SampleFacts& facts) {
  const auto is_sent = [&](std::size_t sensor) { return ((facts.present >> sensor) & 1U) != 0; };
  for (std::size_t i = 0; i < stamp_offsets_s_.size(); ++i) {
    if (is_sent(i) && sensors_[i].model().has_own_stamp)
      stamp_offsets_s_[i] = sensors_[i].stamp_offset_s(facts.time_s);
  }
  for (std::size_t i = 0; i < faults_.size(); ++i) {
    const ScheduledFault& schedule = faults_[i]->schedule();
    const bool is_of_sensor = schedule.sensor != kNoSensor;
    if (schedule.scope != FaultScope::kTimeStamp || (is_of_sensor && !is_sent(schedule.sensor)))
      continue;
    double& error_s = is_of_sensor && sensors_[schedule.sensor].model().has_own_stamp
                          ? stamp_offsets_s_[schedule.sensor]
                          : facts.stamp_error_s;
    Reading reading{facts.time_s, true, {&error_s, 1}, {}, observed_};
    if (faults_[i]->act_on(reading)) facts.faults |= std::uint64_t{1} << i;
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
      double amount = disturbance->formula ? 0 : disturbance->value(facts.time_s);
      if (disturbance->formula) disturbance->formula(observed_, {&amount, 1});
      if (!plant_->add_disturbance(disturbance->direction, amount))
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
    if (!schedule.axis)
      last.values = last.values.first(sensors_[schedule.sensor].model().measured_axes());
    fault->act_on(last);
  }
  has_formulas_ = has_formulas_ || schedule.has_formulas;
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
