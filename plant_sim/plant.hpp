#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "estimator/released_members.hpp"
#include "plant_sim/signals.hpp"

namespace hil::sim {

/// Where a plant writes one sample. The spans have the sizes that its scenario declares.
struct PlantSample {
  std::uint64_t index = 0;
  double time_s = 0;           ///< index / rate. A plant with times of its own replaces it.
  std::span<double> truth;     ///< NaN where it is not known.
  std::span<double> inputs;    ///< What drives the plant from now to the next sample.
  std::span<double> readings;  ///< What each sensor would read if it were perfect; NaN for none.

  /// In a closed loop, what the target adds to each input. Else it is empty.
  std::span<const double> commands{};

  /// What else expressions can read, such as a body's own velocity. It is empty unless one may.
  std::span<double> internals{};

  /// Sets each input to its signal's value now, and adds its command.
  void drive(std::span<const Signal> signals) const {
    for (std::size_t i = 0; i < signals.size(); ++i) {
      inputs[i] = commands.empty() ? signals[i](time_s) : signals[i](time_s) + commands[i];
    }
  }
};

/// A number or a matrix of a plant that a fault may change.
struct PlantParameter {
  std::string name;
  std::vector<double> values;  ///< Row by row.
  std::size_t columns = 1;
};

/// The system whose state is estimated. Implement this to bring one of your own.
class Plant {
 public:
  virtual ~Plant() = default;

  /// Fills in the sample, and moves on to the next. It is called on the timing thread, so it
  /// should not allocate or wait. Throws PlantError where it cannot go on.
  virtual void step(PlantSample& sample) = 0;

  // For faults of the plant. They act on the way from the last sample to the next, and give false
  // where the plant cannot do as asked.

  /// Adds amount·direction to its state. A nonlinear plant, whose response cannot be worked out
  /// beforehand, adds it to its derivatives and then its inputs.
  virtual bool add_disturbance(std::span<const double> direction, double amount) {
    return !is_forwarding_ && push(direction, amount);
  }

  /// Its parameters, with the values that it was made with. It is asked before the first sample.
  virtual std::vector<PlantParameter> parameters() const { return {}; }

  /// Takes that same list with other values, and keeps its state and its random stream. It is
  /// called on the timing thread, whenever a fault that changes a parameter starts or ends.
  virtual bool set_parameters(std::span<const PlantParameter> /*parameters*/) { return false; }

  /// The released way to change parameters: it takes on those of a plant of its own kind and sizes.
  virtual bool imitate(const Plant& other);

  /// The released name of add_disturbance(). Either name may be overridden, and either called.
  virtual bool push(std::span<const double> direction, double amount) {
    is_forwarding_ = true;
    const bool result = add_disturbance(direction, amount);
    is_forwarding_ = false;
    return result;
  }

 private:
  bool is_forwarding_ = false;  // Keeps the two defaults from calling each other for ever.
};

using PlantFactory = std::function<std::unique_ptr<Plant>(std::uint64_t seed)>;

}  // namespace hil::sim

HIL_RELEASED_MEMBERS(hil::sim::PlantSample, &S::index, &S::time_s, &S::truth, &S::inputs,
                     &S::readings, &S::commands);
