#include "hil/plan.hpp"

namespace hil {

Plan::operator RecordLayout() const {
  return {truth, inputs, sensors, estimate, compare, sensor_channels};
}

Plan::operator Pacing() const {
  return {mode,        rate_hz,          samples,
          deadline_us, estimate.rate_hz, instructions_per_us,
          shares_host, is_closed_loop,   estimate.starts_in_its_own_time ? score_from_s : 0};
}

Plan::operator FaultPlan() const {
  return {faults, fault_kinds, recovery_bands};
}

void Plan::add(const InjectedFault& fault) {
  fault_kinds.resize(faults.size());
  faults.push_back(fault.name);
  fault_kinds.push_back(fault.kind);
}

}  // namespace hil
