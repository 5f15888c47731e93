#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "plant_sim/faults/sensor_fault.hpp"
#include "plant_sim/instruments.hpp"
#include "plant_sim/sensor_model.hpp"

namespace hil::sim {

/// A fault's own keys, wherever they were written. Each call throws where a key is missing or
/// wrong, with a message that says where.
class FaultSettings {
 public:
  virtual ~FaultSettings() = default;

  virtual std::size_t axes() const = 0;

  /// One number for each axis of the sensor. A single number serves them all.
  virtual std::vector<double> per_axis(std::string_view key) const = 0;

  [[noreturn]] virtual void refuse(std::string_view key, std::string_view cause) const = 0;

  virtual bool has(std::string_view /*key*/) const { return false; }

  /// A number, a list, or a matrix row by row.
  virtual std::vector<double> numbers(std::string_view key) const { return per_axis(key); }

  /// As per_axis() and numbers(), for a key that may also hold expressions.
  virtual Varying varying_per_axis(std::string_view key) const { return per_axis(key); }
  virtual Varying varying_numbers(std::string_view key) const { return numbers(key); }

  virtual double rate_hz() const { return 1; }

  /// The sensor that the fault is on and, if that has a type, its instrument. Else they are null.
  virtual const SensorModel* sensor() const { return nullptr; }
  virtual const MountedInstrument* instrument() const { return nullptr; }

  /// Where a true state lies in Reading::truth.
  virtual std::optional<std::size_t> find_truth(std::string_view /*name*/) const { return {}; }

  /// Refuses any other sensor, and a single axis of one.
  const MountedInstrument& require_instrument(std::initializer_list<Instrument> instruments,
                                              std::string_view in_words) const;

  /// East, north and up.
  std::vector<double> world_vector(std::string_view key) const;

  /// One number, from `lowest` to `highest`.
  double number(std::string_view key, double lowest = -kLargest, double highest = kLargest) const;

  double number_or(std::string_view key, double fallback, double lowest = -kLargest) const {
    return has(key) ? number(key, lowest) : fallback;
  }

  /// [lowest, highest], or one number for that much either side of zero.
  std::pair<double, double> range(std::string_view key) const;

  /// As per_axis(), but none may be negative.
  std::vector<double> magnitudes(std::string_view key) const;

  /// The same as world_vector(), number() and magnitudes(), for keys that may hold expressions.
  /// A number past a limit is refused, and an expression is held at that limit.
  Varying varying_world_vector(std::string_view key) const;
  Varying varying_number(std::string_view key, double lowest = -kLargest,
                         double highest = kLargest) const;
  Varying varying_magnitudes(std::string_view key) const;

  static constexpr double kLargest = std::numeric_limits<double>::max();
};

struct FaultType {
  std::string_view name;
  std::vector<std::string_view> keys;
  FaultFactory (*read)(const FaultSettings&);
  FaultScope scope = FaultScope::kSensor;
};

/// The types of all files in types/. Each file NAME.cpp there gives its own by NAME_fault_types().
std::span<const FaultType> fault_types();

}  // namespace hil::sim
