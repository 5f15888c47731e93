#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "plant_sim/faults/sensor_fault.hpp"
#include "plant_sim/plant.hpp"
#include "plant_sim/sensor_model.hpp"

namespace hil::sim {

class Sensor;

/// All that lies before the link. A World can be simulated any number of times.
struct World {
  double rate_hz = 0;
  std::function<std::unique_ptr<Plant>(std::uint64_t seed)> make_plant;
  std::vector<SensorModel> sensors;    ///< At most 32.
  std::vector<ScheduledFault> faults;  ///< At most 64. They act in this order.
};

struct SampleFacts {
  double time_s = 0;
  std::uint32_t present = 0;  ///< Bit i: sensor i sent a reading.
  std::uint64_t faults = 0;   ///< Bit i: fault i touched this sample.
};

/// Runs plant, sensors and faults, one sample after another. It knows no link and no clock.
class Simulator {
 public:
  Simulator(const World& world, std::uint64_t seed);
  ~Simulator();

  /// Fills in the next sample, without allocating. `truth` holds the plant's, and then each bias
  /// that is truth. Absent readings are NaN. Throws PlantError.
  SampleFacts step(std::span<double> truth, std::span<double> inputs, std::span<double> readings);

 private:
  struct LiveFault {
    ScheduledFault schedule;
    std::unique_ptr<SensorFault> fault;
  };

  std::uint64_t apply_faults(std::size_t sensor, Reading& reading);

  double rate_hz_;
  std::unique_ptr<Plant> plant_;
  std::vector<Sensor> sensors_;
  std::vector<LiveFault> faults_;
  std::size_t true_biases_ = 0;
  std::uint64_t index_ = 0;
};

}  // namespace hil::sim
