#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "plant_sim/faults/sensor_fault.hpp"
#include "plant_sim/plant.hpp"
#include "plant_sim/sensor_model.hpp"

namespace hil::sim {

class ArmedFault;
class Sensor;

/// What a Formula reads: the time, the plant's truth, its inputs, its internals and the signals.
struct Observables {
  std::size_t states = 0;
  std::size_t inputs = 0;
  std::size_t internals = 0;
  std::vector<Formula> signals{};  ///< Each gives one value, and sees those before it.

  std::size_t first_input() const { return 1 + states; }
  std::size_t first_internal() const { return first_input() + inputs; }
  std::size_t first_signal() const { return first_internal() + internals; }
};

/// All that lies before the link. A World can be simulated any number of times.
struct World {
  double rate_hz = 0;
  PlantFactory make_plant;
  std::vector<SensorModel> sensors;    ///< At most 32.
  std::vector<ScheduledFault> faults;  ///< At most 64. They act in this order.
  Observables observables{};
  double uptime_s = 0;  ///< It is added to each time stamp.
};

inline constexpr std::size_t kMostFaults = 64;

/// Throws std::invalid_argument where its parts do not fit each other, or its limits.
void require_valid(const World& world);

struct SampleFacts {
  double time_s = 0;
  std::uint32_t present = 0;  ///< Bit i: sensor i sent a reading.
  std::uint64_t faults = 0;   ///< Bit i: fault i touched this sample.
  std::uint64_t active = 0;   ///< Bit i: its trigger held.
  double stamp_error_s = 0;   ///< With the uptime.
};

/// Runs plant, sensors and faults, one sample after another. It knows no link and no clock.
class Simulator {
 public:
  /// Throws as require_valid() does.
  Simulator(const World& world, std::uint64_t seed);
  ~Simulator();

  /// Fills in the next sample, without allocating. `truth` holds the plant's, and then each bias
  /// that is truth. Absent readings are NaN. Throws PlantError, and std::invalid_argument for a
  /// span that is too short.
  SampleFacts step(std::span<double> truth, std::span<double> inputs, std::span<double> readings);

  /// In a closed loop, what to add to each input from the next sample on. It must outlive its use.
  void set_commands(std::span<const double> commands) { commands_ = commands; }

  /// These two hold from the next sample on, and do not allocate. Once that has been simulated,
  /// schedule() has the times with which a run from the start would be the same as this one.
  void inject(std::unique_ptr<ArmedFault> fault);
  void end_fault(std::size_t index);

  /// For a fault that has a `condition`. It holds from the next sample on.
  void set_condition(std::size_t fault, bool holds);

  /// By sensor: what the stamp of its last reading adds to that of the sample which carried it. It
  /// is empty unless a sensor has a stamp of its own.
  std::span<const double> stamp_offsets_s() const { return stamp_offsets_s_; }

  const ScheduledFault& schedule(std::size_t index) const;
  std::size_t fault_count() const { return faults_.size(); }

 private:
  void step_plant_with_formulas(PlantSample& sample);
  void stamp(SampleFacts& facts);
  void disturb_plant(SampleFacts& facts);
  void imitate_changed_plant();  // It is in compat/.
  void change_parameters(std::uint64_t faults);
  void apply_faults(std::size_t sensor, Reading& reading, SampleFacts& facts);

  double rate_hz_;
  double uptime_s_;
  Observables observables_;
  bool has_formulas_;
  std::vector<double> observed_;
  std::vector<double> plant_readings_;
  std::vector<double> stamp_offsets_s_;
  std::unique_ptr<Plant> plant_;
  std::vector<Sensor> sensors_;
  std::vector<std::unique_ptr<ArmedFault>> faults_;
  std::vector<std::vector<double>> last_sent_;  // By sensor; empty until it has sent a reading.
  std::vector<PlantParameter> nominal_parameters_;
  std::vector<PlantParameter> parameters_;
  std::uint64_t parameter_faults_ = 0;  // Bit i: fault i has its changes in parameters_.
  const Plant* plant_in_effect_ = nullptr;
  std::span<const double> commands_;
  std::size_t readings_ = 0;
  std::size_t true_biases_ = 0;
  std::uint64_t index_ = 0;
};

}  // namespace hil::sim

HIL_RELEASED_MEMBERS(hil::sim::World, &S::rate_hz, &S::make_plant, &S::sensors, &S::faults);
