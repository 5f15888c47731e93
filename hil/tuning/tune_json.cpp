#include <nlohmann/json.hpp>

#include "hil/tuning/tune.hpp"

namespace hil::tuning {
namespace {

Json json_of(const Outcome& outcome) {
  Json json{{"objective", outcome.value}, {"passed", outcome.passed()}};
  if (!outcome.passed()) json["reason"] = outcome.reason;
  return json;
}

Json json_of(const Comparison::Row& row) {
  return {{"start", row.start.value},
          {"best", row.best.value},
          {"start_passed", row.start.passed()},
          {"best_passed", row.best.passed()}};
}

Json json_of(const Comparison& comparison) {
  Json json = json_of(comparison.whole);
  json["runs"] = comparison.runs;
  for (const Comparison::Row& row : comparison.by_scenario) {
    json["scenarios"].push_back({{"name", row.scenario}});
    json["scenarios"].back().update(json_of(row));
  }
  return json;
}

Json validation_of(const Comparison& comparison) {
  constexpr std::array kFindings{"carries_over", "within_noise", "does_not_carry_over",
                                 "not_tested"};
  Json json = json_of(comparison);
  json["finding"] = kFindings.at(static_cast<std::size_t>(comparison.finding));
  if (!std::isnan(comparison.gain.low))
    json["gain_ci95"] = {comparison.gain.low, comparison.gain.high};
  return json;
}

Json values_of(const Trial& trial, const Options& options) {
  Json json;
  for (std::size_t i = 0; i < trial.values.size(); ++i)
    json[options.knobs[i].path] = trial.values[i];
  return json;
}

Json describe_knob(const Result& result, const Options& options, std::size_t index) {
  constexpr std::array kScales{"linear", "log", "whole"};
  const Knob& knob = options.knobs[index];
  Json json{{"path", knob.path},
            {"low", knob.low},
            {"high", knob.high},
            {"scale", kScales.at(static_cast<std::size_t>(knob.scale))},
            {"at_bound", is_at_bound(result, options, index)},
            {"hardly_matters", hardly_matters(result, options, index)},
            {"slice", Json::array()}};
  if (index >= result.slices.size()) return json;
  for (const Trial& trial : result.slices[index]) {
    json["slice"].push_back({{"value", trial.values[index]}});
    json["slice"].back().update(json_of(trial.outcome));
  }
  return json;
}

}  // namespace

Json to_json(const Result& result, const Options& options) {
  const Trial& best = result.trials[result.best];
  Json json{{"version", 1}, {"verdict", best.outcome.passed() ? "pass" : "fail"}};
  if (!best.outcome.passed())
    json["reason"] = "no trial passed. The nearest: " + best.outcome.reason;
  json["name"] = result.name;
  json["best"] = values_of(best, options);
  json["start"] = values_of(result.trials.front(), options);
  json["objective"] = {{"metric", options.metric},
                       {"goal", options.maximises ? "maximise" : "minimise"},
                       {"of", options.takes_worst ? "worst" : "mean"}};
  json["objective"].update(json_of(result.tuned));
  json["validation"]["seeds"] = validation_of(result.other_seeds);
  if (result.other_scenarios)
    json["validation"]["scenarios"] = validation_of(*result.other_scenarios);
  json["warnings"] = warnings_of(result, options);
  for (std::size_t i = 0; i < options.knobs.size(); ++i)
    json["parameters"].push_back(describe_knob(result, options, i));
  json["best_trial"] = result.best;
  for (const Trial& trial : result.trials) {
    json["trials"].push_back({{"values", values_of(trial, options)}});
    json["trials"].back().update(json_of(trial.outcome));
  }
  return json;
}

}  // namespace hil::tuning
