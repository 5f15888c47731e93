#pragma once

#include "hil/json/json.hpp"
#include "hil/scoring/summary.hpp"

// Ties a run's results to the ids of a test plan.
namespace hil {

/// The check that stands for a requirement in the verdict, in sweeps and in searches.
Check check_for(const Requirement& requirement);
CheckResult evaluate(const Requirement& requirement, const Metrics& metrics, const Plan& plan);

/// These take one of summary.checks, and give null where there is none.
const Requirement* requirement_of(const CheckResult& result, const Summary& summary);
const Label* label_of(const CheckResult& result, const Summary& summary);

/// Writes those of "id" and "text" that it has.
void add_label(const Label& label, Json& json);

/// Whether the result is that of a requirement of which no episode could be judged.
bool is_unexercised(const CheckResult& result, const Summary& summary);

/// How a requirement, or a check with an id, fared in one run.
struct TracedResult {
  Label label;
  Verdict verdict = Verdict::kInconclusive;
  std::optional<double> margin{};  ///< There is none if the run did not exercise it.
  std::string margin_unit{};
  std::string finding{};
};

std::vector<TracedResult> traced_results(const Summary& summary);

}  // namespace hil
