// The released way to change a plant's parameters: the plant imitates another that has them.
#include <algorithm>

#include "plant_sim/error.hpp"
#include "plant_sim/faults/armed_fault.hpp"

namespace hil::sim {

bool Plant::imitate(const Plant& other) {
  const std::vector<PlantParameter> wanted = other.parameters();
  const auto is_alike = [](const PlantParameter& a, const PlantParameter& b) {
    return a.name == b.name && a.values.size() == b.values.size();
  };
  return !wanted.empty() && std::ranges::equal(wanted, parameters(), is_alike) &&
         set_parameters(wanted);
}

void Simulator::imitate_changed_plant() {
  const Plant* wanted = nullptr;
  std::size_t changes = 0;
  std::size_t active_changes = 0;
  for (const std::unique_ptr<ArmedFault>& fault : faults_) {
    const ScheduledFault& schedule = fault->schedule();
    if (schedule.scope != FaultScope::kPlant || schedule.disturbance ||
        schedule.changed_plants.empty())
      continue;
    if (fault->is_active()) wanted = &fault->changed_plant(active_changes);
    if (wanted == nullptr) wanted = &fault->nominal_plant();
    active_changes |= std::size_t{fault->is_active()} << changes++;
  }
  if (wanted != plant_in_effect_ && !plant_->imitate(*wanted))
    throw PlantError("this plant's parameters cannot be changed");
  plant_in_effect_ = wanted;
}

}  // namespace hil::sim
