#pragma once

#include <sstream>

#include <fmt/format.h>

#include "hil/error.hpp"
#include "plant_sim/error.hpp"
#include "tests/hil/bench.hpp"
#include "tests/support/errors.hpp"

namespace hil::test {

/// A plant of equations with these further keys, and one sensor that reads 0.
inline Scenario equations(const std::string& keys, double rate_hz, std::size_t samples,
                          const Settings& settings = {}) {
  return parse_scenario(
      fmt::format(R"({{"rate_hz": {}, "duration_s": {}, "plant": {{"type": "equations", {}}},
        "sensors": [{{"name": "y", "reads": "0"}}], "estimator": {{"type": "external"}}}})",
                  rate_hz, static_cast<double>(samples) / rate_hz, keys),
      "s.json", settings);
}

/// A scenario's plant and sensors, with no target.
struct Simulation {
  explicit Simulation(const Scenario& scenario)
      : simulator(scenario.world, scenario.plan.seed),
        truth(scenario.plan.truth.size()),
        inputs(scenario.plan.inputs.size()),
        readings(scenario.plan.readings()) {}

  void step() { simulator.step(truth, inputs, readings); }

  sim::Simulator simulator;
  std::vector<double> truth;
  std::vector<double> inputs;
  std::vector<double> readings;
};

/// By state, and then by sample.
inline std::vector<std::vector<double>> truth_of(const Scenario& scenario) {
  Simulation simulation(scenario);
  std::vector<std::vector<double>> states(simulation.truth.size());
  for (std::uint64_t k = 0; k < scenario.plan.samples; ++k) {
    simulation.step();
    for (std::size_t i = 0; i < states.size(); ++i) states[i].push_back(simulation.truth[i]);
  }
  return states;
}

inline std::string failure_of(const Scenario& scenario) {
  return message_of<sim::PlantError>([&] { truth_of(scenario); });
}

/// The numbers that a Python script of this folder prints.
inline std::vector<double> numbers_from(const std::string& python, const std::string& script,
                                        const std::string& argument) {
  const Finished peer =
      Process({python, in_source("tests/hil/model_plants") / script, argument}).wait();
  EXPECT_EQ(peer.status, 0) << peer.err;
  std::istringstream text(peer.out);
  return {std::istream_iterator<double>(text), {}};
}

inline std::filesystem::path motor_fmu(int version) {
  return std::filesystem::path(HIL_FMU_DIR) / fmt::format("motor{}.fmu", version);
}

/// For motor_fmu(), whose speed starts at 3 and goes to twice the voltage, with τ = 0.5 s.
inline constexpr std::string_view kMotorScenario = R"({"rate_hz": 100, "duration_s": 1,
  "plant": {"type": "fmu", "states": ["shaft.speed"],
            "inputs": [{"name": "drive.voltage", "type": "constant", "value": 5}]},
  "sensors": [{"name": "tacho", "reads": "shaft.speed", "R": 0.01}],
  "estimator": {"type": "kalman", "A": 1, "Q": 1, "C": 1, "R": 0.01},
  "checks": [{"metric": "accuracy.shaft_speed.rmse", "max": 0.2}]})";

}  // namespace hil::test
