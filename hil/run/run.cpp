#include "hil/run/run.hpp"

#include "hil/plan/fingerprint.hpp"
#include "hil/run/session.hpp"
#include "hil/scenario/protocols/fit.hpp"

namespace hil {

Plan plan_for(const Scenario& scenario, const links::Link& link, const RunOptions& options) {
  const std::optional<Scenario> fitted = fitted_to(link.traits(), scenario);
  Plan plan = fitted ? fitted->plan : scenario.plan;
  plan.mode = options.mode;
  plan.target = options.target;
  plan.instructions_per_us = link.traits().instructions_per_us;
  plan.shares_host = link.traits().shares_host;
  plan.arguments = options.arguments;
  plan.baseline = options.baseline;
  if (plan.baseline) plan.baseline->differences = differences_from(*plan.baseline, plan);
  plan.fault_kinds.clear();
  for (const sim::ScheduledFault& fault : scenario.world.faults) {
    const auto found = scenario.link_faults.find(fault.name);
    plan.fault_kinds.push_back(
        kind_of(fault, found != scenario.link_faults.end() ? &found->second : nullptr));
  }
  plan.fault_kinds.resize(plan.faults.size());
  return plan;
}

Summary run(const Scenario& scenario, links::Link& link, const RunOptions& options) {
  return Session(scenario, link, options).finish();
}

}  // namespace hil
