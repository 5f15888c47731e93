#pragma once

#include "hil/scoring/summary.hpp"

namespace hil {

/// By its limits alone.
CheckResult evaluate(const Check& check, const Metrics& metrics);

/// By its limits, and by how much its metric has covered.
CheckResult evaluate(const Check& check, const Metrics& metrics, const Plan& plan);

/// Of the checks that any run must pass to have shown anything, those that it fails. A scenario's
/// own check on the same metric replaces one.
std::vector<CheckResult> failed_default_checks(const Plan& plan, const Metrics& metrics);

/// The --set argument for firmware that answered steadily, but less often than the plan says.
std::optional<std::string> setting_for_rate(const Plan& plan, const Metrics& metrics);

}  // namespace hil
