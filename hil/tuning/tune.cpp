#include "hil/tuning/tune.hpp"

#include <set>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "hil/campaign/suite.hpp"
#include "hil/error.hpp"
#include "hil/scenario/document.hpp"
#include "hil/scenario/inheritance.hpp"
#include "hil/text/checksum.hpp"
#include "hil/tuning/optimiser.hpp"
#include "hil/tuning/trial_runner.hpp"

namespace hil::tuning {
namespace {

constexpr std::size_t kMostKnobs = 32;
constexpr std::uint64_t kLeastOtherSeeds = 8;

using Outcomes = std::vector<Outcome>;

/// A misspelt path is refused at any value, while one end of a range may just be a bad point.
void require_usable(const Knob& knob, const Scenario& scenario) {
  try {
    with_settings(scenario, {knob.setting(knob.low)});
  } catch (const InputError&) {
    with_settings(scenario, {knob.setting(knob.high)});
  }
}

bool has_file(const std::vector<Scenario>& scenarios, const std::filesystem::path& file) {
  return std::ranges::any_of(scenarios, [&](const Scenario& scenario) {
    std::error_code absent;
    return std::filesystem::equivalent(scenario.file, file, absent);
  });
}

/// `tuned` are those that are tuned on, where these are for validation.
std::vector<Scenario> load_all(const std::vector<std::filesystem::path>& paths,
                               const Options& options, const Rig& rig,
                               const std::vector<Scenario>& tuned = {}) {
  std::vector<Scenario> scenarios;
  if (paths.empty()) return scenarios;
  for (const std::filesystem::path& file : find_scenarios(paths)) {
    if (has_file(tuned, file))
      throw InputError(fmt::format("--validate {}: it is also tuned on", file.string()));
    scenarios.push_back(rig.load(file, options.settings));
    for (const Knob& knob : options.knobs) require_usable(knob, scenarios.back());
    if (const auto result = options.folder / kTunedScenarioFile; is_built_on(file, result)) {
      throw InputError(fmt::format(
          "{}: the result would replace this scenario. Choose another --out", result.string()));
    }
  }
  return scenarios;
}

/// `skipped` seeds from each scenario's own are passed over.
std::vector<Case> cases_of(const std::vector<Scenario>& scenarios, std::uint64_t skipped,
                           std::uint64_t seeds) {
  std::vector<Case> cases;
  for (const Scenario& scenario : scenarios) {
    for (std::uint64_t i = 0; i < seeds; ++i)
      cases.push_back({&scenario, scenario.plan.seed + skipped + i});
  }
  return cases;
}

/// The ranges and the budget are no part of it, so that a change to them costs none of the runs.
Json identity_of(const Options& options, const std::vector<Scenario>& scenarios, const Rig& rig) {
  Json identity{{"metric", options.metric}, {"rig", arguments_without_ports(rig)}};
  for (const Scenario& scenario : scenarios)
    identity["fingerprints"].push_back(fmt::format("{:08x}", checksum(scenario.json)));
  return identity;
}

class Tuner {
 public:
  Tuner(const Options& options, const Rig& rig, const Progress& progress, Result& result)
      : options_(options),
        progress_(progress),
        result_(result),
        scenarios_(load_all(options.paths, options, rig)),
        others_(load_all(options.validation, options, rig, scenarios_)),
        cases_(cases_of(scenarios_, 0, options.seeds)),
        cache_(options.folder, identity_of(options, scenarios_, rig), options.overwrite),
        runner_(rig, options.metric, cache_, cases_.front()) {
    result.name = scenarios_.front().plan.name;
    result.simulates_sensors = !scenarios_.front().plan.replay;
    result.resumed_runs = cache_.resumed();
  }

  void tune() {
    const Point start = try_start();
    minimise([&](const std::vector<Point>& points) { return costs_at(points); }, start,
             [&] { return options_.budget - result_.trials.size(); });
    report(1, "comparing the best with the start");
    result_.tuned = compare(scenarios_, 0, options_.seeds);
    result_.other_seeds = compare_on_other_seeds(scenarios_, false);
    if (!others_.empty()) result_.other_scenarios = compare_on_other_seeds(others_, true);
    for (std::size_t i = 0; best().outcome.is_scored() && i < options_.knobs.size(); ++i) {
      report(1, "slicing through " + options_.knobs[i].path);
      result_.slices.push_back(slice_along(i));
    }
    const Scenario tuned = with_settings(scenarios_.front(), best_settings());
    result_.tuned_scenario =
        pretty(as_extension(tree_of(tuned), scenarios_.front().file, options_.folder));
  }

 private:
  const Trial& best() const { return result_.trials[result_.best]; }

  /// The start has none, since each scenario may have values of its own.
  Settings best_settings() const {
    return result_.best == 0 ? Settings() : settings_of(best().values);
  }

  Settings settings_of(const std::vector<double>& values) const {
    Settings settings;
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (!std::isnan(values[i])) settings.push_back(options_.knobs[i].setting(values[i]));
    }
    return settings;
  }

  void report(double share, std::string_view what) const {
    if (progress_) progress_(share, what);
  }

  /// One run that has no score leaves all without one.
  Outcome combined(std::span<const Outcome> runs) const {
    Outcome all{options_.takes_worst ? runs.front().value : 0};
    for (const Outcome& run : runs) {
      if (!run.is_scored()) return run;
      if (!options_.takes_worst)
        all.value += run.value / static_cast<double>(runs.size());
      else if (options_.loss(run.value) > options_.loss(all.value))
        all.value = run.value;
      if (run.violation > all.violation) all = {all.value, run.violation, run.reason};
    }
    return all;
  }

  std::vector<Trial> trials_at(const std::vector<std::vector<double>>& all_values) {
    std::vector<Settings> all;
    all.reserve(all_values.size());
    for (const std::vector<double>& values : all_values) all.push_back(settings_of(values));
    std::vector<Trial> trials;
    for (const Outcomes& runs : runner_.run(all, cases_))
      trials.push_back({all_values[trials.size()], combined(runs)});
    return trials;
  }

  /// Scores the scenarios as they are, and gives the nearest point to the first one's values.
  Point try_start() {
    Trial start{{}, combined(runner_.run({{}}, cases_).front())};
    Point point;
    for (const Knob& knob : options_.knobs) {
      const std::optional<double> value = knob.value_in(tree_of(scenarios_.front()));
      start.values.push_back(value.value_or(NAN));
      point.push_back(value ? knob.share_of(*value) : 0.5);
    }
    record(start);
    if (scenarios_.size() == 1 && settings_of(start.values).size() == point.size())
      tried_.insert(start.values);
    return point;
  }

  /// A trial that passes beats any that does not, and of those the nearest to passing is the best.
  void record(const Trial& trial) {
    const auto rank = [&](const Outcome& outcome) {
      return std::tuple(!outcome.is_scored(), outcome.violation, options_.loss(outcome.value));
    };
    result_.trials.push_back(trial);
    if (trial.outcome.is_scored() && rank(trial.outcome) < rank(best().outcome))
      result_.best = result_.trials.size() - 1;
    report(static_cast<double>(result_.trials.size()) / static_cast<double>(options_.budget),
           fmt::format("trial {} of {}, best {:.4g}", result_.trials.size(), options_.budget,
                       best().outcome.value));
  }

  /// Errors span decades, so the cost is about the metric's logarithm, on either side of zero. A
  /// trial that fails costs more than any that passes, and slopes towards passing.
  double cost_of(const Outcome& outcome) {
    constexpr double kBarrier = 50;
    if (!outcome.is_scored()) return HUGE_VAL;
    if (!outcome.passed()) return kBarrier + std::log1p(outcome.violation);
    if (smallest_scale_ == 0)
      smallest_scale_ = outcome.value != 0 ? 1e-3 * std::abs(outcome.value) : 1;
    return std::min(std::asinh(options_.loss(outcome.value) / smallest_scale_), kBarrier);
  }

  std::vector<double> costs_at(const std::vector<Point>& points) {
    std::vector<std::vector<double>> all_values;
    for (const Point& point : points) {
      all_values.emplace_back();
      for (std::size_t i = 0; i < point.size(); ++i)
        all_values.back().push_back(options_.knobs[i].at(point[i]));
    }
    std::vector<double> costs;
    for (const Trial& trial : trials_at(all_values)) {
      const bool is_new = tried_.insert(trial.values).second;
      if (is_new && result_.trials.size() < options_.budget) record(trial);
      costs.push_back(cost_of(trial.outcome));
    }
    return costs;
  }

  std::vector<Trial> slice_along(std::size_t index) {
    const Knob& knob = options_.knobs[index];
    std::set<double> along{knob.low, knob.at(0.5), knob.high};
    if (const double own = best().values[index]; !std::isnan(own)) {
      for (const double step : {-0.1, 0.1})
        along.insert(knob.at(std::clamp(knob.share_of(own) + step, 0.0, 1.0)));
      along.insert(own);
    }
    std::vector<std::vector<double>> all_values;
    for (const double value : along) all_values.emplace_back(best().values)[index] = value;
    return trials_at(all_values);
  }

  /// Both see the same noise, so the gain is judged by its differences from seed to seed.
  Comparison compare(const std::vector<Scenario>& scenarios, std::uint64_t skipped,
                     std::uint64_t seeds) {
    const std::vector<Outcomes> runs =
        runner_.run({{}, best_settings()}, cases_of(scenarios, skipped, seeds));
    const std::span<const Outcome> start = runs[0];
    const std::span<const Outcome> tuned = runs[1];
    Comparison comparison{.whole = {"", combined(start), combined(tuned)}, .runs = start.size()};
    std::vector<double> gains(seeds);
    for (std::size_t i = 0; i < start.size(); ++i) {
      gains[i % seeds] +=
          options_.loss(start[i].value - tuned[i].value) / static_cast<double>(scenarios.size());
      if (i % seeds != 0) continue;
      comparison.by_scenario.push_back({scenarios[i / seeds].plan.name,
                                        combined(start.subspan(i, seeds)),
                                        combined(tuned.subspan(i, seeds))});
    }
    if (std::ranges::min(gains) < std::ranges::max(gains))
      comparison.gain = Spread(gains).interval(0.95);
    return comparison;
  }

  Comparison compare_on_other_seeds(const std::vector<Scenario>& scenarios, bool are_new) {
    const Comparison one = compare(scenarios, options_.seeds, 1);
    const Comparison other = compare(scenarios, options_.seeds + 1, 1);
    const bool has_noise = one.whole.start.value != other.whole.start.value ||
                           one.whole.best.value != other.whole.best.value;
    Comparison comparison =
        has_noise ? compare(scenarios, options_.seeds, std::max(options_.seeds, kLeastOtherSeeds))
                  : one;
    if ((has_noise || are_new) && result_.best != 0) comparison.finding = finding_of(comparison);
    return comparison;
  }

  Comparison::Finding finding_of(const Comparison& comparison) const {
    using Finding = Comparison::Finding;
    const auto& [name, start, tuned] = comparison.whole;
    if (!tuned.is_scored() || (start.passed() && !tuned.passed()))
      return Finding::kDoesNotCarryOver;
    if (!start.is_scored() || (tuned.passed() && !start.passed())) return Finding::kCarriesOver;
    if (comparison.gain.low <= 0 && comparison.gain.high >= 0) return Finding::kWithinNoise;
    return options_.loss(tuned.value) < options_.loss(start.value) ? Finding::kCarriesOver
                                                                   : Finding::kDoesNotCarryOver;
  }

  const Options& options_;
  const Progress& progress_;
  Result& result_;
  std::vector<Scenario> scenarios_;
  std::vector<Scenario> others_;
  std::vector<Case> cases_;
  RunCache cache_;
  TrialRunner runner_;
  std::set<std::vector<double>> tried_;
  double smallest_scale_ = 0;
};

void require_sound(const Options& options) {
  if (options.knobs.empty() || options.knobs.size() > kMostKnobs)
    throw InputError(fmt::format("--vary: tuning takes 1 to {} ranges", kMostKnobs));
  std::set<std::string> paths;
  for (const Knob& knob : options.knobs) {
    if (!paths.insert(knob.path).second)
      throw InputError(fmt::format("--vary {}: it is given twice", knob.path));
  }
  if (options.budget < 2 || options.budget > 100'000)
    throw InputError("--budget: it must be from 2 to 100,000 trials");
  if (options.seeds == 0 || options.seeds > 10'000)
    throw InputError("--seeds: it must be from 1 to 10,000");
}

}  // namespace

Result tune(const Options& options, const Rig& rig, const Progress& progress) {
  require_sound(options);
  Result result;
  try {
    Tuner(options, rig, progress, result).tune();
  } catch (const Interrupted&) {
    result.is_interrupted = true;
  }
  return result;
}

}  // namespace hil::tuning
