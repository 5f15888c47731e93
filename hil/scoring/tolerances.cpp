#include "hil/scoring/tolerances.hpp"

#include <fmt/format.h>

#include "hil/scoring/baseline.hpp"
#include "hil/scoring/possible_metrics.hpp"
#include "hil/text/spelling.hpp"

namespace hil {
namespace {

/// A pattern that matches only this text.
std::string as_pattern(std::string_view text) {
  std::string pattern;
  for (const char letter : text) pattern += {'\\', letter};
  return pattern;
}

/// Of all that is not the error of a state. The first that matches a metric holds.
std::vector<Tolerance> default_tolerances(const Plan& plan, const Metrics& metrics) {
  const double two_periods_s = 2 / plan.estimate.rate_hz.value_or(plan.rate_hz);
  const double by_chance =
      plan.mode == Mode::kRealtime
          ? 0.01 * metrics.find("samples.due").value_or(metrics.at("samples.sent"))
          : 0;
  std::vector<Tolerance> tolerances{
      {"consistency.nees", 0.05},
      {"consistency.nis", 0.05},
      {"energy.ratio", 0.02},
      {"samples.invalid"},
      {"samples.lost", 0, by_chance},
      {"faults.*.detection_s", 0.1, two_periods_s},
      {"faults.*.recovery_s", 0.25, 5 * two_periods_s},
      {"faults.*.undetected_episodes"},
      {.metric = "faults.*.held_share", .absolute = 0.1, .higher_is_better = true},
      {"false_alarms.count", 0.1, 1},
  };
  for (const Requirement& requirement : plan.requirements) {
    if (requirement.is_of_step_time()) continue;  // As noisy as a clock.
    const bool is_in_seconds = metrics.find_text(requirement.metric("margin_unit")) == "s";
    tolerances.push_back(
        {as_pattern(requirement.metric("margin")), 0.1, is_in_seconds ? two_periods_s : 1e-6});
  }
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

}  // namespace

bool are_alike(std::string_view one_target, std::string_view other_target) {
  const auto kind = [](std::string_view target) {
    return target.substr(0, target.find(target.starts_with("emulator:") ? '?' : ':'));
  };
  return kind(one_target) == kind(other_target);
}

Tolerances::Tolerances(const Plan& plan, const Metrics& metrics)
    : plan_(plan),
      metrics_(metrics),
      channels_(
          sim::channels_of_outputs(plan.estimate.outputs, plan.truth, plan.estimate.channels)),
      defaults_(default_tolerances(plan, metrics)) {}

std::optional<Tolerance> Tolerances::of(const std::string& metric) const {
  for (const std::vector<Tolerance>* list : {&plan_.tolerances, &defaults_}) {
    const auto found = std::ranges::find_if(
        *list, [&](const Tolerance& one) { return matches(one.metric, metric); });
    if (found != list->end()) return found->is_ignored ? std::nullopt : std::optional(*found);
  }
  return of_an_error(metric);
}

std::optional<Tolerance> Tolerances::of_an_error(const std::string& metric) const {
  const auto of_peak = [&](double rounding) { return Tolerance{metric, 0.05, 4 * rounding}; };
  const std::size_t last_dot = metric.rfind('.');
  const std::string score = metric.substr(last_dot + 1);
  if (matches("accuracy.*.*", metric) && score != "bias") {
    const bool is_peak = score.find("max") != std::string::npos;
    if (score.ends_with("_deg")) return Tolerance{metric, is_peak ? 0.05 : 0.02, 1e-3};
    const std::size_t start = metric.find('.') + 1;
    const double rounding = rounding_of(metric.substr(start, last_dot - start));
    return is_peak ? of_peak(rounding) : Tolerance{metric, 0.02, rounding};
  }
  if (matches("faults.*.peak_errors.*", metric)) return of_peak(rounding_of(score));
  if (metric == "outages.max_drift_m" || matches("faults.*.drift_m", metric))
    return of_peak(rounding_of("position"));
  if (!matches("faults.*.peak_error", metric)) return std::nullopt;
  double largest = 0;
  for (const sim::Channel& channel : channels_)
    largest = std::max(largest, rounding_of(channel.name));
  return of_peak(largest);
}

double Tolerances::rounding_of(std::string_view state) const {
  constexpr double kAngleRounding = 2e-5;  // A thousandth of a degree.
  const auto channel = std::ranges::find(channels_, state, &sim::Channel::name);
  if (channel != channels_.end() && (channel->kind == sim::Channel::Kind::kAngle ||
                                     channel->kind == sim::Channel::Kind::kOrientation))
    return kAngleRounding;
  // A state that is always zero still takes on some of the others' rounding.
  const double size = size_of(state);
  return 1e-6 * (size > 0 ? size : 1e-3);
}

// An axis of a vector is rounded as the longest of them is, once it has been turned.
double Tolerances::size_of(std::string_view state) const {
  const auto own_size = [&](std::string_view name) {
    return metrics_.find(fmt::format("plant.{}.max_abs", name)).value_or(0);
  };
  double size = own_size(state);
  for (const auto& [vector, axes] :
       {std::pair("position", sim::kPositionNames), std::pair("velocity", sim::kVelocityNames)}) {
    if (state != vector && std::ranges::count(axes, state) == 0) continue;
    for (const std::string_view axis : axes) size = std::max(size, own_size(axis));
  }
  for (const auto& [name, weights] : plan_.estimate.combinations) {
    for (std::size_t i = 0; name == state && i < weights.size(); ++i)
      size += std::abs(weights[i]) * own_size(plan_.truth[i]);
  }
  return size;
}

std::vector<std::string> warnings_of_tolerances(const Plan& plan) {
  if (plan.tolerances.empty()) return {};
  const std::vector<std::string> known = possible_metrics(plan, true);
  std::vector<std::string> warnings;
  for (std::size_t i = 0; i < plan.tolerances.size(); ++i) {
    const std::string& pattern = plan.tolerances[i].metric;
    if (pattern.starts_with("profile.") ||
        std::ranges::any_of(known, [&](const std::string& name) { return matches(pattern, name); }))
      continue;
    warnings.push_back(fmt::format(
        R"(tolerances.{}.metric: "{}" matches no metric, so it has no effect. The nearest is "{}")",
        i, pattern, nearest(pattern, words_of(known))));
  }
  return warnings;
}

}  // namespace hil
