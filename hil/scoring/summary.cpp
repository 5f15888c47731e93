#include "hil/scoring/summary.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "hil/scoring/coverage.hpp"
#include "hil/scoring/default_checks.hpp"
#include "hil/scoring/silence_score.hpp"
#include "hil/scoring/traceability.hpp"
#include "hil/text/spelling.hpp"

namespace hil {
namespace {

/// Counts of instructions do not depend on the host.
bool is_of_timing(std::string_view metric) {
  return metric.starts_with("timing.") && !metric.starts_with("timing.step_instructions");
}

/// Why the checks on timing cannot be trusted, if they cannot.
std::optional<std::string> doubt_about_timing(const Summary& summary) {
  constexpr double kMostDelayedShare = 0.1;
  const double delayed_share =
      summary.metrics.at("timing.misses.host") / summary.metrics.at("samples.sent");
  const double in_doubt = summary.metrics.find("timing.misses.in_doubt").value_or(0);
  for (const auto& [check, value, passed, note] : summary.checks) {
    if (delayed_share > kMostDelayedShare && is_of_timing(check.metric)) {
      return fmt::format("the host was too busy to judge timing: it delayed {:.0f}% of the samples",
                         100 * delayed_share);
    }
    if (passed && check.metric == "timing.misses.target" && check.max &&
        *value + in_doubt > *check.max) {
      return fmt::format(
          "{:.0f} steps were too long while the host was busy, and the target may have been the "
          "cause",
          in_doubt);
    }
  }
  return std::nullopt;
}

/// Whether the check would have passed without the answers that a stall of the host may have cost.
bool passes_net_of_host(Check check, const Metrics& metrics) {
  check.metric.insert(0, kNetOfHost);
  return metrics.find(check.metric) && evaluate(check, metrics).passed;
}

std::pair<Verdict, std::string> verdict_on_baseline(const Summary& summary) {
  if (const std::optional<std::string> mismatch = why_incomparable(summary.plan, summary.metrics))
    return {Verdict::kInconclusive, *mismatch};
  Words worse;
  for (const Change& change : summary.changes) {
    if (change.is_worse) worse.push_back(change.metric);
  }
  if (!worse.empty())
    return {Verdict::kFail, fmt::format("worse than the baseline: {}", fmt::join(worse, ", "))};

  const auto lacking = comparisons_without_evidence(summary.plan, summary.metrics);
  if (lacking.empty()) return {Verdict::kPass, {}};
  const auto& [metric, shortfall] = *std::ranges::max_element(
      lacking, {}, [](const auto& one) { return one.second->is_withheld; });
  return {shortfall->is_withheld ? Verdict::kFail : Verdict::kInconclusive,
          fmt::format("{} cannot be compared with the baseline's: {}", metric,
                      shortfall_in_words(*shortfall))};
}

/// Such as "a check failed: samples.lost".
void name_failures(std::string_view kind, const std::vector<std::string>& names,
                   std::string& reason) {
  if (names.empty()) return;
  reason +=
      fmt::format("{}{}{}{} failed: {}", reason.empty() ? "" : "; ", names.size() == 1 ? "a " : "",
                  kind, names.size() == 1 ? "" : "s", fmt::join(names, ", "));
}

std::pair<Verdict, std::string> verdict_on_checks(const Summary& summary) {
  std::optional<std::string> doubt = doubt_about_timing(summary);
  std::optional<std::string> undecided;
  std::vector<std::string> failed;
  std::vector<std::string> violated;
  std::vector<std::string> failed_by_host;
  for (const CheckResult& result : summary.checks) {
    // What was charged to the target stands, however busy the host was.
    const bool is_excused =
        doubt && is_of_timing(result.check.metric) && result.check.metric != "timing.misses.target";
    if (result.passed || is_excused) continue;
    const Requirement* requirement = requirement_of(result, summary);
    if (summary.is_undecided(result)) {
      const std::string name =
          requirement != nullptr ? "requirement " + requirement->name() : result.check.metric;
      if (!undecided) undecided = fmt::format("{} cannot be judged: {}", name, result.note);
    } else if (requirement != nullptr) {
      violated.push_back(fmt::format("{} at {:g} s", requirement->name(),
                                     summary.metrics.at(requirement->metric("first_violation_s"))));
    } else {
      (passes_net_of_host(result.check, summary.metrics) ? failed_by_host : failed)
          .push_back(result.check.metric);
    }
  }
  if (!failed_by_host.empty())
    doubt = fmt::format("a stall of the host may explain {}", fmt::join(failed_by_host, ", "));
  std::string reason;
  name_failures("requirement", violated, reason);
  name_failures("check", failed, reason);
  if (!reason.empty()) return {Verdict::kFail, reason};
  auto on_baseline = verdict_on_baseline(summary);
  if (doubt) undecided = doubt;
  if (undecided && on_baseline.first != Verdict::kFail) return {Verdict::kInconclusive, *undecided};
  return on_baseline;
}

}  // namespace

std::string_view name_of(Verdict verdict) {
  constexpr std::array kNames{"pass", "fail", "inconclusive", "error"};
  return kNames.at(static_cast<std::size_t>(verdict));
}

ExitStatus Summary::exit_status() const {
  if (verdict == Verdict::kPass) return ExitStatus::kPass;
  if (verdict == Verdict::kFail) return ExitStatus::kFail;
  if (verdict == Verdict::kInconclusive) return ExitStatus::kInconclusive;
  return ending.kind == Ending::Kind::kBadInput ? ExitStatus::kBadInput : ExitStatus::kBroken;
}

bool Summary::is_undecided(const CheckResult& result) const {
  if (is_unexercised(result, *this)) return true;
  const Coverage* shortfall = shortfall_of(result.check.metric, metrics, plan);
  if (result.passed || shortfall == nullptr || shortfall->is_withheld) return false;
  // A fault has no detection time if each of its episodes was left out.
  if (!result.value)
    return shortfall->name == result.check.metric && shortfall->due > 0 &&
           result.check.metric.starts_with("faults.") && shortfall->covered == 0;
  return evaluate(result.check, metrics).passed;
}

ExitStatus worse(ExitStatus one, ExitStatus other) {
  const auto rank = [](ExitStatus status) {
    return status == ExitStatus::kInconclusive ? 0.5 : static_cast<int>(status);
  };
  return rank(one) >= rank(other) ? one : other;
}

Summary judge(Plan plan, std::optional<links::Firmware> firmware, Ending ending, Metrics metrics) {
  Summary summary{std::move(plan),
                  std::move(firmware),
                  std::move(ending),
                  std::move(metrics),
                  {},
                  Verdict::kError,
                  {}};
  for (const Check& check : summary.plan.checks) {
    summary.checks.push_back(evaluate(check, summary.metrics, summary.plan));
  }
  for (const Requirement& requirement : summary.plan.requirements)
    summary.checks.push_back(evaluate(requirement, summary.metrics, summary.plan));
  if (summary.ending.kind == Ending::Kind::kComplete) {
    std::ranges::copy(failed_default_checks(summary.plan, summary.metrics),
                      std::back_inserter(summary.checks));
    summary.changes = changes_from_baseline(summary.plan, summary.metrics);
    std::tie(summary.verdict, summary.reason) = verdict_on_checks(summary);
  } else {
    if (summary.ending.kind == Ending::Kind::kInterrupted) summary.verdict = Verdict::kInconclusive;
    if (summary.ending.kind == Ending::Kind::kLostControl) summary.verdict = Verdict::kFail;
    summary.reason = summary.ending.reason;
  }
  return summary;
}

double excess_of(const CheckResult& result) {
  if (!result.value || !std::isfinite(*result.value)) return HUGE_VAL;
  const auto share = [](double excess, double limit) {
    return limit == 0 ? excess : excess / std::abs(limit);
  };
  const auto& [metric, min, max] = result.check;
  double furthest = -HUGE_VAL;
  if (max) furthest = share(*result.value - *max, *max);
  if (min) furthest = std::max(furthest, share(*min - *result.value, *min));
  // A count that sits at its limit of zero says nothing of how near a failure is.
  return furthest == 0 && *result.value == 0 ? -1 : furthest;
}

}  // namespace hil
