#include "hil/scoring/baseline.hpp"

#include <fnmatch.h>

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include "hil/json/node.hpp"
#include "hil/plan/fingerprint.hpp"
#include "hil/plan/run_files.hpp"

namespace hil {
namespace {

void collect_numbers(const Node& object, std::vector<std::pair<std::string, double>>& numbers) {
  for (const auto& [key, value] : object.members()) {
    if (value.is_number()) numbers.emplace_back(value.path(), value.number());
    if (value.is_object()) collect_numbers(value, numbers);
  }
}

/// Whether two targets are of one kind, whatever the port or the image.
bool are_alike(std::string_view one, std::string_view other) {
  const auto kind = [](std::string_view target) {
    return target.substr(0, target.find(target.starts_with("emulator:") ? '?' : ':'));
  };
  return kind(one) == kind(other);
}

/// What rounding in float can do to an estimate of the largest state.
double rounding_of(const Metrics& metrics) {
  double rounding = 0;
  for (const auto& [name, value] : metrics) {
    if (matches("plant.*.max_abs", name)) rounding = std::max(rounding, 1e-6 * value);
  }
  return rounding;
}

/// An angle is rounded as one of its own size is, however large the other states are.
std::vector<Tolerance> tolerances_of_angles(const EstimatePlan& estimate,
                                            std::span<const std::string> truth) {
  constexpr double kAngleRounding = 2e-5;  // A thousandth of a degree, as for an orientation.
  std::vector<Tolerance> tolerances;
  for (const sim::Channel& channel :
       sim::channels_of_outputs(estimate.outputs, truth, estimate.channels)) {
    const std::string prefix = "accuracy." + channel.name;
    if (channel.kind == sim::Channel::Kind::kOrientation)
      tolerances.insert(tolerances.end(),
                        {{prefix + ".*rmse_deg", 0.02, 1e-3}, {prefix + ".*max_deg", 0.05, 1e-3}});
    if (channel.kind == sim::Channel::Kind::kAngle)
      tolerances.insert(tolerances.end(), {{prefix + ".rmse", 0.02, kAngleRounding},
                                           {prefix + ".mae", 0.02, kAngleRounding},
                                           {prefix + ".max_abs", 0.05, kAngleRounding}});
  }
  return tolerances;
}

/// The first that matches a metric holds. One that none matches is not compared.
std::vector<Tolerance> default_tolerances(const Plan& plan, const Metrics& metrics) {
  const double rounding = rounding_of(metrics);
  const double two_periods_s = 2 / plan.estimate.rate_hz.value_or(plan.rate_hz);
  const double by_chance =
      plan.mode == Mode::kRealtime
          ? 0.01 * metrics.find("samples.due").value_or(metrics.at("samples.sent"))
          : 0;
  std::vector<Tolerance> tolerances = tolerances_of_angles(plan.estimate, plan.truth);
  tolerances.insert(tolerances.end(), {
                                          {"accuracy.*.rmse", 0.02, rounding},
                                          {"accuracy.*.*al_rmse", 0.02, rounding},
                                          {"accuracy.*.*max", 0.05, 4 * rounding},
                                          {"outages.max_drift_m", 0.05, 4 * rounding},
                                          {"faults.*.drift_m", 0.05, 4 * rounding},
                                          {"accuracy.*.mae", 0.02, rounding},
                                          {"accuracy.*.max_abs", 0.05, 4 * rounding},
                                          {"consistency.nees", 0.05},
                                          {"consistency.nis", 0.05},
                                          {"energy.ratio", 0.02},
                                          {"samples.invalid"},
                                          {"samples.lost", 0, by_chance},
                                          {"faults.*.peak_error", 0.05, 4 * rounding},
                                          {"faults.*.detection_s", 0.1, two_periods_s},
                                          {"faults.*.recovery_s", 0.25, 5 * two_periods_s},
                                          {"faults.*.undetected_episodes"},
                                          {"false_alarms.count", 0.1, 1},
                                      });
  if (plan.is_closed_loop)
    tolerances.insert(tolerances.end(), {{"plant.*.rms", 0.05}, {"plant.*.max_abs", 0.05}});
  if (!are_alike(plan.target, plan.baseline->target)) return tolerances;

  tolerances.insert(tolerances.end(), {{"timing.step_instructions.p50", 0.02},
                                       {"timing.step_instructions.max", 0.02, 100},
                                       {"memory.*", 0.1, 256}});
  if (plan.shares_host) {
    if (plan.mode == Mode::kRealtime)
      tolerances.push_back({"timing.misses.target", 0.5, by_chance});
  } else if (plan.instructions_per_us == 0) {
    // A board's own clock does not see the host's noise.
    tolerances.insert(tolerances.end(), {{"timing.step_us.p50", 0.04, 1},
                                         {"timing.step_us.p99", 0.1, 2},
                                         {"timing.misses.target", 0.1}});
  }
  return tolerances;
}

/// By how much the metric is worse than it was. A NEES or NIS is best at its expected value.
double worsening(const Change& change, const Tolerance& tolerance, const Metrics& metrics) {
  if (const std::optional<double> best = metrics.find(change.metric + "_expected")) {
    return std::abs(change.now - *best) - std::abs(change.before - *best);
  }
  if (change.metric.ends_with(".bias")) return std::abs(change.now) - std::abs(change.before);
  return tolerance.higher_is_better ? change.before - change.now : change.now - change.before;
}

/// Where the scenario is the same and its truth is not, as when a replayed file has been replaced.
std::optional<std::string> why_truths_differ(const Plan& plan, const Metrics& metrics) {
  if (plan.is_closed_loop) return std::nullopt;
  const double rounding = rounding_of(metrics);
  for (const auto& [name, before] : plan.baseline->metrics) {
    if (!matches("plant.*.rms", name)) continue;
    const double now = metrics.find(name).value_or(before);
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
  if (const auto fingerprint = root.find("fingerprint")) {
    for (const auto& [key, checksum] : fingerprint->members())
      baseline.fingerprint[key] = checksum.text();
  } else if (std::filesystem::exists(file.replace_filename(kScenarioFile), ignored)) {
    baseline.fingerprint = fingerprint_of(read_json_file(file));
  }
  return baseline;
}

std::vector<Change> changes_from_baseline(const Plan& plan, const Metrics& metrics) {
  if (!plan.baseline) return {};
  std::vector<Tolerance> tolerances = plan.tolerances;
  std::ranges::copy(default_tolerances(plan, metrics), std::back_inserter(tolerances));

  std::vector<Change> changes;
  for (const auto& metric : plan.baseline->metrics) {
    const auto& [name, before] = metric;
    const auto tolerance = std::ranges::find_if(
        tolerances, [&](const Tolerance& one) { return matches(one.metric, metric.first); });
    if (tolerance == tolerances.end() || tolerance->is_ignored) continue;
    Change change{name, before, metrics.find(name).value_or(NAN),
                  tolerance->relative * std::abs(before) + tolerance->absolute};
    const double worse_by = worsening(change, *tolerance, metrics);
    change.is_worse = !(worse_by <= 0);
    if (!(std::abs(worse_by) <= change.allowed)) changes.push_back(change);
  }
  return changes;
}

std::optional<std::string> why_incomparable(const Plan& plan, const Metrics& metrics) {
  if (!plan.baseline) return std::nullopt;
  std::vector<std::string> keys = plan.baseline->differences;
  std::erase_if(keys, [](const std::string& key) {
    return key == "estimator" || key == "compare" || key == "link";
  });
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
