#include "hil/run/preflight.hpp"

#include <fmt/format.h>

#include "adapters/links/wire_protocol.hpp"
#include "hil/error.hpp"
#include "hil/run/capacity.hpp"
#include "hil/run/reaction.hpp"
#include "hil/scenario/plants/catalogue.hpp"
#include "hil/scenario/protocols/fit.hpp"
#include "hil/scenario/protocols/hooks.hpp"
#include "hil/scoring/measure_scores.hpp"
#include "hil/scoring/possible_metrics.hpp"
#include "hil/scoring/requirement_scores.hpp"
#include "hil/text/spelling.hpp"

namespace hil {
namespace {

[[noreturn]] void refuse_scenario(const Scenario& scenario, std::string_view cause) {
  throw InputError(fmt::format(
      "{}: {}", scenario.file.empty() ? "the scenario" : scenario.file.string(), cause));
}

/// A file cannot get these wrong, but a program that fills a scenario in can.
void require_parts_to_fit(const Scenario& scenario) {
  const auto require = [&](bool holds, std::string_view cause) {
    if (!holds) refuse_scenario(scenario, cause);
  };
  const Plan& plan = scenario.plan;
  try {
    sim::require_valid(scenario.world);
  } catch (const std::invalid_argument& error) {
    refuse_scenario(scenario, error.what());
  }
  require(std::ranges::equal(plan.sensors, scenario.world.sensors, {}, &links::SensorChannel::size,
                             &sim::SensorModel::size),
          "plan.sensors and world.sensors differ in number or size");
  require(scenario.compare_parameters.size() >= plan.compare.size(),
          "each of plan.compare needs its compare_parameters");
  require(scenario.binary64 || !plan.estimate.conventions.has_latitude(), kWhyBinary64);
  for (const Command& command : scenario.commands) {
    require(command.input < plan.inputs.size() &&
                command.weights.size() <= plan.estimate.outputs.size(),
            "a command refers to an input or an output that the plan does not have");
  }
}

/// The NAME of faults.NAME.SCORE, or nothing.
std::string fault_in(std::string_view metric) {
  constexpr std::string_view kFaults = "faults.";
  if (!metric.starts_with(kFaults)) return {};
  metric.remove_prefix(kFaults.size());
  return std::string(metric.substr(0, metric.find('.')));
}

/// A check may be on a fault that is still to be injected, unless that looks like a typo.
bool may_be_injected(const std::string& fault, const Plan& plan) {
  const auto is_meant = [&](const std::string& known) {
    return fault == known || (is_misspelling_of(fault, known) && !fault.starts_with(known + '_'));
  };
  return !fault.empty() && plan.faults.size() < sim::kMostFaults &&
         std::ranges::none_of(plan.faults, is_meant);
}

/// Which functions a step runs is known only afterwards.
bool is_of_profile(const std::string& metric, const Plan& plan) {
  return plan.instructions_per_us > 0 && matches("profile.*.instructions", metric);
}

void require_possible_checks(const Scenario& scenario, Plan plan, bool expects_injection) {
  if (plan.checks.empty()) return;
  for (const Check& check : scenario.plan.checks) {
    if (const std::string fault = fault_in(check.metric);
        expects_injection && may_be_injected(fault, plan))
      plan.add({fault, {}});
  }
  const std::vector<std::string> known = possible_metrics(plan, scenario.covariance);
  for (std::size_t i = 0; i < plan.checks.size(); ++i) {
    const std::string& metric = plan.checks[i].metric;
    if (index_of(known, metric) || is_of_profile(metric, plan)) continue;
    std::string advice = fmt::format(R"(. The nearest is "{}")", nearest(metric, words_of(known)));
    if (index_of(possible_metrics(plan, true), metric)) advice = ", as link.covariance is false";
    if (!expects_injection && may_be_injected(fault_in(metric), plan))
      advice += ". To check a fault that is injected, use --mode realtime or --live";
    refuse_scenario(scenario, fmt::format(R"(checks.{}.metric: no run of this scenario has "{}"{})",
                                          i, metric, advice));
  }
}

void require_carried(const std::string& signal, const links::Traits& link) {
  const links::WireProtocol& protocol = describe(link.protocol);
  const bool is_of_covariance = signal.starts_with("sigma.") || signal == "nees" || signal == "nis";
  if ((is_of_covariance && !protocol.carries_covariance) ||
      (signal.starts_with("health.") && !protocol.carries_health) ||
      (signal == "step_us" && !protocol.carries_step_time && link.instructions_per_us == 0))
    throw InputError(
        fmt::format("requirements: the {} protocol cannot carry {}", protocol.name, signal));
}

/// A requirement may name a fault that is still to be injected, on the same terms as a check.
void require_known_signals(const Scenario& scenario, const links::Traits& link,
                           bool expects_injection) try {
  const Plan& plan = scenario.plan;
  for (std::size_t i = 0; i < scenario.world.faults.size(); ++i)
    Reaction::of(scenario.world.faults[i], i, plan);
  if (plan.requirements.empty() && plan.measures.empty()) return;
  const SignalTable table(plan);
  const auto require_known = [&](const Condition& condition) {
    for (std::size_t i = 0; const std::string& name : condition.signal_names()) {
      const bool is_to_come = expects_injection && name.starts_with(kFaultSignals) &&
                              may_be_injected(name.substr(kFaultSignals.size()), plan);
      if (!is_to_come) condition.signal_in(table, i);
      require_carried(name, link);
      ++i;
    }
  };
  for (std::size_t i = 0; i < plan.requirements.size(); ++i) {
    const auto [require, trigger] = conditions_of(plan, i);
    if (trigger) require_known(*trigger);
    require_known(require);
  }
  for (const auto& [name, text] : plan.measures) require_known(expression_of_measure(name, text));
} catch (const InputError& error) {
  refuse_scenario(scenario, error.what());
}

}  // namespace

void require_runnable(const Scenario& written, const links::Link& link, const RunOptions& options) {
  const std::optional<Scenario> fitted = fitted_to(link.traits(), written);
  const Scenario& scenario = fitted ? *fitted : written;
  require_parts_to_fit(scenario);
  if (const auto debugger = link.traits().debugger) step_function_in(scenario, *debugger);
  const bool is_realtime = options.mode == Mode::kRealtime;
  const bool expects_injection = is_realtime || options.on_start;
  require_known_signals(scenario, link.traits(),
                        expects_injection || !options.refuses_impossible_checks);
  if (options.refuses_impossible_checks)
    require_possible_checks(scenario, plan_for(scenario, link, options), expects_injection);
  if (is_realtime) require_capacity(scenario, link);
}

std::vector<std::string> warnings_of(const Scenario& scenario, const links::Link& link) {
  std::vector<std::string> warnings;
  for (const std::string& key : scenario.unused_keys)
    warnings.push_back(fmt::format("{}: this key has no effect here", key));
  // The other protocols say so among their own notes.
  const links::WireProtocol& protocol = describe(link.traits().protocol);
  for (const sim::SensorModel& sensor : scenario.world.sensors) {
    if (!sensor.clock_error_s.empty() && !protocol.is_foreign) {
      warnings.push_back(
          fmt::format("the clock_error_s of {} has no effect, as the {} protocol has one time "
                      "stamp for all sensors",
                      sensor.name, protocol.name));
    }
  }
  if (scenario.plant && scenario.plant->test_accuracy) {
    if (const auto warning = scenario.plant->test_accuracy()) warnings.push_back(*warning);
  }
  return warnings;
}

}  // namespace hil
