#pragma once

#include "hil/plan.hpp"

namespace hil {

/// A Plan as its parts, for code that needs several of them. Plan itself stays flat, since programs
/// initialise it by field name.
struct PlanParts {
  explicit PlanParts(const Plan& plan)
      : layout(plan), pacing(plan), faults(plan), scored_time(plan.scored_time()) {}

  RecordLayout layout;
  Pacing pacing;
  FaultPlan faults;
  ScoredTime scored_time;
};

}  // namespace hil
