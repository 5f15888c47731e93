#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "plant_sim/faults/sensor_fault.hpp"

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
};

struct FaultType {
  std::string_view name;
  std::vector<std::string_view> keys;
  FaultFactory (*read)(const FaultSettings&);
};

std::span<const FaultType> fault_types();

}  // namespace hil::sim
