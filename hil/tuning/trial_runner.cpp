#include "hil/tuning/trial_runner.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "hil/error.hpp"
#include "hil/scenario/document.hpp"
#include "hil/scoring/coverage.hpp"
#include "hil/text/checksum.hpp"
#include "hil/text/spelling.hpp"

namespace hil::tuning {
namespace {

std::string key_of(const Settings& settings, const Case& one) {
  return fmt::format("{} {:08x} seed={} {}", one.scenario->plan.name, checksum(one.scenario->json),
                     one.seed, fmt::join(settings, " "));
}

bool has_answers(const Summary& summary) {
  return summary.metrics.find("samples.answered").value_or(0) > 0;
}

/// It grows with the distance from passing, which leads the optimiser back to points that pass.
double violation_of(const CheckResult& result, const Metrics& metrics) {
  constexpr double kLeast = 1e-9;
  constexpr double kMost = 1e6;
  const std::string& name = result.check.metric;
  if (name.starts_with("requirements.") && name.ends_with(".passed")) {
    const double margin = metrics.find(name.substr(0, name.rfind('.')) + ".margin").value_or(NAN);
    return 1 + (margin < 0 ? std::min(-margin, kMost) : 0);
  }
  const double excess = excess_of(result);
  return excess > 0 ? std::clamp(excess, kLeast, kMost) : 1;
}

}  // namespace

TrialRunner::TrialRunner(const Rig& rig, std::string metric, RunCache& cache, Case reference)
    : rig_(rig),
      metric_(std::move(metric)),
      cache_(cache),
      reference_(reference),
      workers_(rig.workers_for(*reference.scenario)),
      starts_afresh_(rig.link_for(*reference.scenario)->traits().is_private) {
  const Summary summary = run_reference();
  if (summary.ending.kind == Ending::Kind::kComplete && !summary.metrics.find(metric_)) {
    std::vector<std::string_view> known;
    for (const Metric& one : summary.metrics) known.push_back(one.name);
    throw InputError(fmt::format("{}: its run has no metric {}{}",
                                 reference.scenario->file.string(), metric_,
                                 suggestion(metric_, known)));
  }
  const Outcome now = outcome_of(summary);
  const std::optional<Outcome> before = cache_.find(key_of({}, reference));
  if (!before) cache_.add(key_of({}, reference), now);
  if (before && repeats_exactly(metric_, rig_, *reference.scenario) &&
      (before->is_scored() != now.is_scored() ||
       std::abs(now.value - before->value) > 1e-5 * std::abs(before->value))) {
    throw InputError(fmt::format(
        "the target or the log has changed since the runs in this folder: {} was {:g} and is {:g}. "
        "Choose another folder, or use --overwrite",
        metric_, before->value, now.value));
  }
}

Summary TrialRunner::run_once(const Settings& settings, const Case& one) const {
  Scenario scenario = with_settings(*one.scenario, settings);
  scenario.plan.seed = one.seed;
  RunOptions options = rig_.options();
  options.uses_one_thread = true;
  Summary summary = hil::run(scenario, *rig_.link_for(scenario), options);
  if (summary.ending.kind == Ending::Kind::kInterrupted) throw Interrupted();
  return summary;
}

Summary TrialRunner::run_reference() const {
  Summary summary = run_once({}, reference_);
  if (summary.exit_status() == ExitStatus::kBadInput) throw InputError(summary.reason);
  if (summary.exit_status() == ExitStatus::kBroken && !has_answers(summary))
    throw BenchError(summary.reason);
  return summary;
}

Outcome TrialRunner::outcome_of(const Summary& summary) const {
  Outcome outcome{.reason = summary.reason};
  for (const CheckResult& result : summary.checks) {
    if (!result.passed) outcome.violation += violation_of(result, summary.metrics);
  }
  if (summary.verdict != Verdict::kPass && outcome.violation == 0) outcome.violation = 1;
  if (summary.ending.kind != Ending::Kind::kComplete) return outcome;

  // Firmware must not earn a good score by leaving its hard samples out.
  const std::optional<double> value = summary.metrics.find(metric_);
  if (const Coverage* shortfall = shortfall_of(metric_, summary.metrics, summary.plan)) {
    outcome.reason = fmt::format("{}: {}", metric_, shortfall_in_words(*shortfall));
  } else if (value && std::isfinite(*value)) {
    outcome.value = *value;
  } else if (outcome.reason.empty()) {
    outcome.reason = metric_ + " has no finite value";
  }
  return outcome;
}

Outcome TrialRunner::try_once(const Settings& settings, const Case& one) const {
  Summary summary;
  try {
    summary = run_once(settings, one);
  } catch (const InputError& refusal) {
    return {NAN, 1, refusal.what()};
  }
  // A board that hangs for good would otherwise make each later point look bad.
  if (!starts_afresh_ && !has_answers(summary)) run_reference();
  return outcome_of(summary);
}

std::vector<std::vector<Outcome>> TrialRunner::run(const std::vector<Settings>& all,
                                                   const std::vector<Case>& cases) {
  std::map<std::string, std::pair<const Settings*, Case>> missing;
  for (const Settings& settings : all) {
    for (const Case& one : cases) {
      const std::string key = key_of(settings, one);
      if (!cache_.find(key)) missing[key] = {&settings, one};
    }
  }
  const std::vector runs(missing.begin(), missing.end());
  rig_.for_each(runs.size(), workers_, [&](unsigned /*worker*/, std::size_t i) {
    const auto& [key, what] = runs[i];
    cache_.add(key, try_once(*what.first, what.second));
  });
  if (rig_.is_interrupted()) throw Interrupted();

  std::vector<std::vector<Outcome>> outcomes;
  for (const Settings& settings : all) {
    outcomes.emplace_back();
    for (const Case& one : cases)
      outcomes.back().push_back(cache_.find(key_of(settings, one)).value());
  }
  return outcomes;
}

}  // namespace hil::tuning
