#include "plant_sim/faults/catalogue.hpp"

namespace hil::sim {

// Each is in the file of its name.
FaultFactory read_bias(const FaultSettings& settings);
FaultFactory read_dropout(const FaultSettings& settings);
FaultFactory read_noise(const FaultSettings& settings);
FaultFactory read_stuck(const FaultSettings& settings);

std::span<const FaultType> fault_types() {
  static const std::vector<FaultType> types{
      {"bias", {"value"}, read_bias},
      {"dropout", {}, read_dropout},
      {"noise", {"std"}, read_noise},
      {"stuck", {}, read_stuck},
  };
  return types;
}

}  // namespace hil::sim
