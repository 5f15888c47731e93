#include "hil/scoring/baseline.hpp"

#include <fnmatch.h>

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include "hil/json/node.hpp"
#include "hil/plan/fingerprint.hpp"
#include "hil/plan/outline_json.hpp"
#include "hil/plan/run_files.hpp"
#include "hil/scoring/coverage.hpp"
#include "hil/scoring/tolerances.hpp"

namespace hil {
namespace {

void collect_numbers(const Node& object, std::vector<std::pair<std::string, double>>& numbers) {
  for (const auto& [key, value] : object.members()) {
    if (value.is_number()) numbers.emplace_back(value.path(), value.number());
    if (value.is_object()) collect_numbers(value, numbers);
  }
}

std::optional<double> value_in(const Baseline& baseline, std::string_view name) {
  const auto found = std::ranges::find_if(baseline.metrics,
                                          [&](const auto& metric) { return metric.first == name; });
  return found == baseline.metrics.end() ? std::nullopt : std::optional(found->second);
}

template <typename NamedValues>
bool has_any(const NamedValues& metrics, std::string_view prefix) {
  return std::ranges::any_of(metrics, [&](const auto& metric) {
    const auto& [name, value] = metric;
    return name.starts_with(prefix);
  });
}

/// JSON has null for an error that is not finite.
bool has_only_numbers(const Json& scores) {
  return scores.is_object() ? std::ranges::all_of(scores, has_only_numbers) : scores.is_number();
}

/// Any firmware would pass against such a run.
void require_usable_accuracy(const Node& summary, const Baseline& baseline) {
  const auto refuse = [&](std::string_view cause) {
    summary.fail(fmt::format("{}, so it cannot be a baseline", cause));
  };
  if (value_in(baseline, "samples.scored") == 0)
    refuse("that run scored no answer against a truth");
  if (const auto accuracy = summary.find("accuracy");
      accuracy && !has_only_numbers(accuracy->json()))
    refuse("that run's errors were not finite");
  if (value_in(baseline, "coverage.estimates.motion.share") == 0)
    refuse("that run's estimate stood still while the truth moved");
  if (value_in(baseline, "scored_time.answers_missing") >
      value_in(baseline, "scored_time.answers_due").value_or(0) / 2)
    refuse("most of that run's answers were missing");
}

/// The metric that now means what this one did in the baseline's release. Before coverage was
/// reported, an episode ended at the first return to the band, any fault excused any flag, and the
/// detection time left undetected episodes out.
std::optional<std::string> counterpart_of(const std::string& name, const Baseline& baseline,
                                          const Metrics& metrics) {
  if (has_any(baseline.metrics, "coverage.")) return name;
  const std::string group = name.substr(0, name.rfind('.') + 1);
  if (matches("faults.*.recovery_s", name)) return group + "first_recovery_s";
  if (const std::size_t peak = name.find(".peak_error");
      name.starts_with("faults.") && peak != std::string::npos) {
    const std::string fault = name.substr(0, peak + 1);
    if (metrics.find(fault + "recovery_s") != metrics.find(fault + "first_recovery_s"))
      return std::nullopt;
  }
  if (name == "false_alarms.count") return group + "outside_faults";
  if (matches("faults.*.detection_s", name) &&
      value_in(baseline, group + "undetected_episodes") > 0)
    return std::nullopt;
  return name;
}

/// Whether the baseline's run measured no more of a metric than this run did. Such a metric is not
/// compared. Accuracy always is, as a baseline is for that.
bool is_unmeasured_in_both(const std::string& name, double before, const Coverage* shortfall,
                           const Baseline& baseline) {
  if (shortfall == nullptr || name.starts_with("accuracy.")) return false;
  if (const auto share = value_in(baseline, "coverage." + shortfall->name + ".share"))
    return *share <= shortfall->share() + 0.01;
  if (has_any(baseline.metrics, "coverage.")) return false;
  if (shortfall->name == "consistency.nees") {
    const double singular = value_in(baseline, "consistency.singular_covariances").value_or(0);
    return 1 - singular / static_cast<double>(shortfall->due) <= shortfall->share() + 0.01;
  }
  if (shortfall->is_withheld) return false;
  return before == 0 || !name.starts_with("timing.");
}

/// One that was edited or removed has nothing left to compare.
bool is_of_changed_requirement(const std::string& metric, const Plan& plan) {
  return metric.starts_with("requirements.") &&
         index_of(plan.baseline->differences, metric.substr(0, metric.rfind('.')));
}

/// A metric of the baseline's, and what this run has for it.
struct Comparison {
  Change change;
  Tolerance tolerance;
  const Coverage* shortfall;
};

std::vector<Comparison> comparisons_of(const Plan& plan, const Metrics& metrics) {
  if (!plan.baseline) return {};
  const Tolerances tolerances(plan, metrics);
  std::vector<Comparison> comparisons;
  for (const auto& [name, before] : plan.baseline->metrics) {
    const std::optional<Tolerance> tolerance = tolerances.of(name);
    if (!tolerance || name.starts_with("coverage.") || is_of_changed_requirement(name, plan))
      continue;
    const std::optional<std::string> counterpart = counterpart_of(name, *plan.baseline, metrics);
    const Coverage* shortfall = shortfall_of(name, metrics, plan);
    if (!counterpart || is_unmeasured_in_both(name, before, shortfall, *plan.baseline)) continue;
    const double allowed = tolerance->relative * std::abs(before) + tolerance->absolute;
    const Change change{name, before, metrics.find(*counterpart).value_or(NAN), allowed};
    comparisons.push_back({change, *tolerance, shortfall});
  }
  return comparisons;
}

/// By how much the metric is worse than it was. A NEES or NIS is best at its expected value.
double worsening(const Change& change, const Tolerance& tolerance, const Metrics& metrics) {
  if (const std::optional<double> best = metrics.find(change.metric + "_expected")) {
    return std::abs(change.now - *best) - std::abs(change.before - *best);
  }
  if (change.metric.ends_with(".bias")) return std::abs(change.now) - std::abs(change.before);
  const bool higher_is_better =
      tolerance.higher_is_better || matches("requirements.*.margin", change.metric);
  return higher_is_better ? change.before - change.now : change.now - change.before;
}

/// They explain a step that has grown, and fail nothing alone: code may just have been moved.
void add_grown_functions(const Plan& plan, const Metrics& metrics, std::vector<Change>& changes) {
  constexpr std::size_t kMostNamed = 8;
  const auto is_slower_step = [](const Change& change) {
    return change.is_worse && change.metric.starts_with("timing.step_instructions");
  };
  if (std::ranges::none_of(changes, is_slower_step) || !has_any(plan.baseline->metrics, "profile."))
    return;
  const double least = 0.005 * metrics.find("timing.step_instructions.p50").value_or(0);
  std::vector<Change> grown;
  for (const auto& [name, now] : metrics) {
    if (!name.starts_with("profile.") || std::ranges::count(changes, name, &Change::metric) > 0)
      continue;
    const double before = value_in(*plan.baseline, name).value_or(0);
    if (now - before > least) grown.push_back({name, before, now, least, true});
  }
  std::ranges::stable_sort(grown, {},
                           [](const Change& change) { return change.before - change.now; });
  grown.resize(std::min(grown.size(), kMostNamed));
  changes.insert(changes.end(), grown.begin(), grown.end());
}

/// Where the scenario is the same and its truth is not, as when a replayed file has been replaced.
std::optional<std::string> why_truths_differ(const Plan& plan, const Metrics& metrics) {
  if (plan.is_closed_loop) return std::nullopt;
  const Tolerances tolerances(plan, metrics);
  for (const auto& [name, before] : plan.baseline->metrics) {
    if (!matches("plant.*.rms", name)) continue;
    const double now = metrics.find(name).value_or(before);
    const std::size_t start = name.find('.') + 1;
    const double rounding = tolerances.rounding_of(name.substr(start, name.rfind('.') - start));
    if (!(std::abs(now - before) > 0.01 * before + rounding)) continue;
    return fmt::format(
        "the truth differs from the baseline's, as if a replayed file had changed: {} was {:.4g} "
        "and is {:.4g}",
        name, before, now);
  }
  return std::nullopt;
}

}  // namespace

bool matches(const std::string& pattern, const std::string& text) {
  return ::fnmatch(pattern.c_str(), text.c_str(), 0) == 0;
}

Baseline read_baseline(std::filesystem::path file) {
  std::error_code ignored;
  if (std::filesystem::is_directory(file, ignored)) file /= kSummaryFile;
  const Json json = read_json_file(file);
  const Node root(json, file.string());
  if (!root.is_object() || !root.find("verdict") || !root.find("samples"))
    root.fail("this is not the summary of a run");
  if (root.at("version").whole() != 1)
    root.fail_at("version", "this release of hil reads version 1");
  if (root.at("cut_short").boolean())
    root.fail("that run was cut short, so it cannot be a baseline");

  Baseline baseline{file.string(), root.at("target").text(), {}, {}};
  collect_numbers(root, baseline.metrics);
  require_usable_accuracy(root, baseline);
  baseline.outline = read_outline(root);
  if (const auto fingerprint = root.find("fingerprint")) {
    for (const auto& [key, checksum] : fingerprint->members())
      baseline.fingerprint[key] = checksum.text();
  } else if (std::filesystem::exists(file.replace_filename(kScenarioFile), ignored)) {
    baseline.fingerprint = fingerprint_of(read_json_file(file));
  }
  return baseline;
}

std::vector<Change> changes_from_baseline(const Plan& plan, const Metrics& metrics) {
  std::vector<Change> changes;
  for (auto& [change, tolerance, shortfall] : comparisons_of(plan, metrics)) {
    const double worse_by = worsening(change, tolerance, metrics);
    change.is_worse = !(worse_by <= 0);
    if (!(std::abs(worse_by) <= change.allowed) && (change.is_worse || shortfall == nullptr))
      changes.push_back(change);
  }
  add_grown_functions(plan, metrics, changes);
  return changes;
}

std::vector<std::pair<std::string, const Coverage*>> comparisons_without_evidence(
    const Plan& plan, const Metrics& metrics) {
  std::vector<std::pair<std::string, const Coverage*>> found;
  for (const auto& [change, tolerance, shortfall] : comparisons_of(plan, metrics)) {
    if (shortfall != nullptr) found.emplace_back(change.metric, shortfall);
  }
  return found;
}

std::optional<std::string> why_incomparable(const Plan& plan, const Metrics& metrics) {
  if (!plan.baseline) return std::nullopt;
  std::vector<std::string> keys = plan.baseline->differences;
  std::erase_if(keys, [](const std::string& key) {
    return key == "estimator" || key == "compare" || key == "link" ||
           key.starts_with("requirements.");
  });
  if (keys.empty() && has_any(metrics, "accuracy.") &&
      !has_any(plan.baseline->metrics, "accuracy."))
    return "the baseline has no accuracy to compare with";
  if (keys.empty()) return why_truths_differ(plan, metrics);
  return fmt::format(
      "the scenario differs from the baseline's in {}, so the two cannot be compared",
      fmt::join(keys, ", "));
}

std::optional<std::string> note_on_baseline(const Plan& plan) {
  if (!plan.baseline || are_alike(plan.target, plan.baseline->target)) return std::nullopt;
  return fmt::format("it ran on {}, so timing and memory are not compared", plan.baseline->target);
}

}  // namespace hil
