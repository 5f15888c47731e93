#include <fmt/format.h>

#include "hil/tuning/tune.hpp"

namespace hil::tuning {
namespace {

/// A change of the metric that nobody would care about. Two is a likelihood's 95% interval.
double negligible_change(const Result& result, const Options& options) {
  if (options.metric.ends_with("log_likelihood")) return 2;
  return 0.01 * std::abs(result.trials[result.best].outcome.value);
}

void warn_of(const Comparison& comparison, std::string_view where,
             std::vector<std::string>& warnings) {
  const Outcome& best = comparison.whole.best;
  if (comparison.finding == Comparison::Finding::kWithinNoise) {
    warnings.push_back(fmt::format(
        "On {}, the gain is within the noise: it is {:.3g} to {:.3g}, with 95% confidence. Tune on "
        "more --seeds, or keep the values that you had.",
        where, comparison.gain.low, comparison.gain.high));
  }
  if (comparison.finding == Comparison::Finding::kDoesNotCarryOver) {
    warnings.push_back(fmt::format("The gain does not carry over to {}.", where));
  }
  if (!best.passed() && comparison.finding != Comparison::Finding::kNotTested)
    warnings.push_back(fmt::format("On {}, the best values do not pass: {}.", where, best.reason));
}

void warn_of_knob(const Result& result, const Options& options, std::size_t index,
                  std::vector<std::string>& warnings) {
  const std::string& path = options.knobs[index].path;
  const Trial& best = result.trials[result.best];
  const auto is_better = [&](const Trial& trial) {
    return trial.outcome.passed() && options.loss(best.outcome.value - trial.outcome.value) >
                                         negligible_change(result, options);
  };
  if (hardly_matters(result, options, index)) {
    warnings.push_back(path + " hardly matters: its whole range gives about the same result.");
  } else if (is_at_bound(result, options, index)) {
    warnings.push_back(path + " ended at a bound, so a wider range may do better.");
  } else if (std::ranges::any_of(result.slices[index], is_better)) {
    warnings.push_back(path + " has a better value on its slice. Raise the --budget.");
  }
  if (result.simulates_sensors && (path.starts_with("sensors.") || path.starts_with("faults.")))
    warnings.push_back(path + " changes the simulated readings, and not only the estimator.");
}

}  // namespace

bool is_at_bound(const Result& result, const Options& options, std::size_t knob) {
  const double share = options.knobs[knob].share_of(result.trials[result.best].values[knob]);
  return share < 0.01 || share > 0.99;
}

bool hardly_matters(const Result& result, const Options& options, std::size_t knob) {
  const Outcome& best = result.trials[result.best].outcome;
  return knob < result.slices.size() &&
         std::ranges::all_of(result.slices[knob], [&](const Trial& trial) {
           return trial.outcome.passed() == best.passed() &&
                  std::abs(trial.outcome.value - best.value) <= negligible_change(result, options);
         });
}

std::vector<std::string> warnings_of(const Result& result, const Options& options) {
  std::vector<std::string> warnings;
  if (!result.trials[result.best].outcome.is_scored()) return warnings;
  if (result.best == 0) {
    warnings.emplace_back("No trial was better than the start.");
  } else if (result.other_seeds.finding == Comparison::Finding::kNotTested &&
             !result.other_scenarios) {
    warnings.emplace_back(
        "The seed changes nothing here, so the gain is not validated. Give other logs to "
        "--validate.");
  }
  warn_of(result.other_seeds, "other seeds", warnings);
  if (result.other_scenarios) {
    warn_of(*result.other_scenarios, "the other scenarios", warnings);
    for (const auto& [name, start, best] : result.other_scenarios->by_scenario) {
      if (result.other_scenarios->finding == Comparison::Finding::kCarriesOver &&
          options.loss(best.value - start.value) > negligible_change(result, options))
        warnings.push_back(fmt::format("On {}, the best values are worse than the start.", name));
    }
  }
  for (std::size_t i = 0; i < result.slices.size(); ++i) warn_of_knob(result, options, i, warnings);
  return warnings;
}

}  // namespace hil::tuning
