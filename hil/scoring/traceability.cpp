#include "hil/scoring/traceability.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "hil/scoring/coverage.hpp"
#include "hil/scoring/default_checks.hpp"

namespace hil {
namespace {

/// A summary has the plan's checks, then its requirements, and then the bench's own checks.
std::size_t place_of(const CheckResult& result, const Summary& summary) {
  return static_cast<std::size_t>(&result - summary.checks.data());
}

Verdict verdict_on(const CheckResult& result, const Summary& summary) {
  if (summary.ending.kind != Ending::Kind::kComplete) {
    const bool was_violated = requirement_of(result, summary) != nullptr && result.value < 0.0 &&
                              result.value.has_value();
    if (was_violated) return Verdict::kFail;
    return summary.verdict == Verdict::kError ? Verdict::kError : Verdict::kInconclusive;
  }
  if (result.passed) return Verdict::kPass;
  return summary.is_undecided(result) ? Verdict::kInconclusive : Verdict::kFail;
}

void describe_check(const CheckResult& result, TracedResult& traced) {
  const auto& [metric, min, max] = result.check;
  traced.finding = metric;
  if (result.value) {
    traced.margin =
        std::min(max.value_or(HUGE_VAL) - *result.value, *result.value - min.value_or(-HUGE_VAL));
    if (!std::isfinite(*result.value)) traced.margin = -HUGE_VAL;
    traced.finding += fmt::format(" = {:.4g}", *result.value);
  }
  if (min) traced.finding += fmt::format(", at least {}", *min);
  if (max) traced.finding += fmt::format(", at most {}", *max);
  if (!result.note.empty()) traced.finding += ": " + result.note;
}

}  // namespace

Check check_for(const Requirement& requirement) {
  return {.metric = requirement.metric("margin"), .min = 0};
}

CheckResult evaluate(const Requirement& requirement, const Metrics& metrics, const Plan& plan) {
  CheckResult result = evaluate(check_for(requirement), metrics, plan);
  const std::optional<std::string> finding = metrics.find_text(requirement.metric("finding"));
  if (finding) {
    result.note = result.note.empty() ? *finding : fmt::format("{}. But {}", *finding, result.note);
    return result;
  }
  for (const Coverage& coverage : metrics.coverages()) {
    if (coverage.name + '.' == requirement.metric(""))
      result.note = "it was not exercised, as " + coverage.cause;
  }
  return result;
}

const Requirement* requirement_of(const CheckResult& result, const Summary& summary) {
  const Plan& plan = summary.plan;
  const std::size_t place = place_of(result, summary) - plan.checks.size();
  return place < plan.requirements.size() ? &plan.requirements[place] : nullptr;
}

const Label* label_of(const CheckResult& result, const Summary& summary) {
  if (const Requirement* requirement = requirement_of(result, summary)) return &requirement->label;
  const std::size_t place = place_of(result, summary);
  const auto found = summary.plan.check_labels.find(place);
  const bool is_labelled =
      place < summary.plan.checks.size() && found != summary.plan.check_labels.end();
  return is_labelled ? &found->second : nullptr;
}

void add_label(const Label& label, Json& json) {
  if (!label.id.empty()) json["id"] = label.id;
  if (!label.text.empty()) json["text"] = label.text;
}

bool is_unexercised(const CheckResult& result, const Summary& summary) {
  return !result.value &&
         std::ranges::any_of(summary.plan.requirements, [&](const Requirement& one) {
           return result.check.metric == check_for(one).metric;
         });
}

std::vector<TracedResult> traced_results(const Summary& summary) {
  std::vector<TracedResult> all;
  for (const CheckResult& result : summary.checks) {
    const Label* label = label_of(result, summary);
    if (label == nullptr || label->id.empty()) continue;
    TracedResult& traced = all.emplace_back(TracedResult{*label, verdict_on(result, summary)});
    if (const Requirement* requirement = requirement_of(result, summary)) {
      traced.margin = result.value;
      traced.margin_unit =
          summary.metrics.find_text(requirement->metric("margin_unit")).value_or("");
      traced.finding = result.note;
    } else {
      describe_check(result, traced);
    }
    if (summary.ending.kind != Ending::Kind::kComplete) traced.finding += ". But " + summary.reason;
  }
  return all;
}

}  // namespace hil
