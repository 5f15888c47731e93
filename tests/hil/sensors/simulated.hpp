#pragma once

#include "hil/error.hpp"
#include "tests/hil/bench.hpp"
#include "tests/support/errors.hpp"

namespace hil::test {

using Series = std::vector<double>;

/// x rises by 1 in each second, from 0, and the input u is 2. It has 100 samples in 1 s.
inline constexpr std::string_view kRisingScenario = R"({
  "rate_hz": 100, "duration_s": 1,
  "plant": {"type": "continuous", "states": ["x"], "A": 0, "B": 0.5,
            "inputs": [{"name": "u", "type": "constant", "value": 2}]},
  "sensors": [{"name": "y", "C": 1}],
  "estimator": {"type": "external"}
})";

inline Scenario rising(const Settings& settings, const std::filesystem::path& file = "s.json") {
  return parse_scenario(kRisingScenario, file, settings);
}

inline std::string refusal_of_rising(const Settings& settings,
                                     const std::filesystem::path& file = "s.json") {
  return message_of<InputError>([&] { rising(settings, file); });
}

/// Each axis of all the sensors, before any link has rounded it.
inline std::vector<Series> readings_of(const Scenario& scenario) {
  const Plan& plan = scenario.plan;
  sim::Simulator simulator(scenario.world, plan.seed);
  Series truth(plan.truth.size());
  Series inputs(plan.inputs.size());
  Series readings(plan.readings());
  std::vector<Series> axes(readings.size());
  for (std::uint64_t k = 0; k < plan.samples; ++k) {
    simulator.step(truth, inputs, readings);
    for (std::size_t i = 0; i < axes.size(); ++i) axes[i].push_back(readings[i]);
  }
  return axes;
}

/// Matches a series at 100 Hz against a function of time.
inline auto follows(const std::function<double(double)>& expected, double tolerance = 1e-9,
                    int count = 100) {
  Series values;
  for (int k = 0; k < count; ++k) values.push_back(expected(k / 100.0));
  return testing::Pointwise(testing::NanSensitiveDoubleNear(tolerance), values);
}

}  // namespace hil::test
