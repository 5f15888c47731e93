#pragma once

#include <functional>
#include <limits>
#include <memory>
#include <span>
#include <string>

#include "plant_sim/faults/trigger.hpp"
#include "plant_sim/plant.hpp"

namespace hil::sim {

/// What a sensor is about to send.
struct Reading {
  double time_s = 0;
  bool present = false;
  std::span<double> values;
  std::span<const double> truth{};     ///< Of the plant, at this sample.
  std::span<const double> observed{};  ///< For a Formula, if the fault has said that it has one.
};

class SensorFault {
 public:
  virtual ~SensorFault() = default;

  /// Sees each sample outside the fault's time, for a fault that needs the past.
  virtual void watch(const Reading& /*reading*/) {}

  /// How far back it needs to have watched, beyond the last reading.
  virtual double memory_s() const { return 0; }

  /// Comes before the first sample of each episode.
  virtual void begin(double /*time_s*/) {}

  /// Acts on a sample within the fault's time, and returns whether it touched it.
  virtual bool apply(Reading& reading) = 0;
};

/// Makes a fault afresh for each run, with a random stream of its own.
using FaultFactory = std::function<std::unique_ptr<SensorFault>(const RandomStream&)>;

enum class FaultScope {
  kSensor,
  kTimeStamp,  ///< It acts as on a sensor that reads the error of the sample's time stamp.
  kPlant,
  kLink,  ///< The simulator only tells when these two are active.
  kTarget,
};

/// Adds value(t)·direction to the plant's state over each period.
struct Disturbance {
  std::vector<double> direction;
  Signal value;
  Formula formula{};  ///< In place of the value.
};

/// Replaces or scales one number of one of Plant::parameters().
struct ParameterChange {
  std::string parameter;
  std::size_t element = 0;
  double value = 0;
  bool is_factor = false;

  /// Throws PlantError where they have no such number.
  void apply_to(std::span<PlantParameter> parameters) const;
};

inline constexpr std::size_t kNoSensor = std::numeric_limits<std::size_t>::max();

struct ScheduledFault {
  std::string name;
  std::size_t sensor = 0;  ///< Or kNoSensor.
  double start_s = 0;      ///< It is active only for start_s ≤ t < end_s.
  double end_s = std::numeric_limits<double>::infinity();
  FaultFactory make;

  FaultScope scope = FaultScope::kSensor;
  std::optional<std::size_t> axis{};  ///< The fault then sees a sensor of that axis alone.
  Trigger trigger{};
  std::optional<Disturbance> disturbance{};

  /// For a plant that offers only imitate(): the plant under this fault and each set of the earlier
  /// such faults. Bit i of the index stands for the i-th of those.
  std::vector<PlantFactory> changed_plants{};

  /// They act on what the earlier faults that are active have left.
  std::vector<ParameterChange> parameter_changes{};

  /// An expression in place of `trigger.when`. Whoever runs the simulator says when it holds.
  std::string condition{};
  /// In place of the trigger and the condition: it is active in these, which are in order.
  std::optional<std::vector<Episode>> episodes{};

  std::size_t axes = 1;  ///< How many it sees from `axis` on.
  bool has_formulas = false;
};

}  // namespace hil::sim

HIL_RELEASED_MEMBERS(hil::sim::Reading, &S::time_s, &S::present, &S::values, &S::truth);
HIL_RELEASED_MEMBERS(hil::sim::Disturbance, &S::direction, &S::value);
