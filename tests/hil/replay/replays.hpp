#pragma once

#include <fmt/format.h>

#include "hil/error.hpp"
#include "tests/hil/bench.hpp"
#include "tests/support/errors.hpp"

namespace hil::test {

/// What a replay gives, before any sensor model. What is absent is NaN.
struct Replayed {
  explicit Replayed(const Scenario& scenario) : plan(scenario.plan) {
    const std::unique_ptr<sim::Plant> plant = scenario.world.make_plant(0);
    for (std::uint64_t k = 0; k < plan.samples; ++k) {
      sim::PlantSample sample{k, 0, truths.emplace_back(plan.truth.size()),
                              inputs.emplace_back(plan.inputs.size()),
                              readings.emplace_back(plan.readings())};
      plant->step(sample);
      times.push_back(sample.time_s);
    }
  }

  /// Those that are there.
  std::vector<double> axis(std::size_t place) const {
    std::vector<double> values;
    for (const std::vector<double>& row : readings) {
      if (!std::isnan(row[place])) values.push_back(row[place]);
    }
    return values;
  }

  /// Repeated times, reordered times, wraps and skipped lines.
  std::array<std::uint64_t, 4> repairs() const {
    const auto& counts = plan.replay->repairs;
    return {counts.at("repeated_times"), counts.at("reordered_times"), counts.at("wraps"),
            counts.at("skipped_lines")};
  }

  const std::vector<std::string>& notes() const { return plan.replay->notes; }

  Plan plan;
  std::vector<double> times;
  std::vector<std::vector<double>> truths;
  std::vector<std::vector<double>> inputs;
  std::vector<std::vector<double>> readings;
};

/// Matches 0, step, 2·step, ...
inline auto RisesEvenly(std::size_t count, double step) {
  std::vector<double> values;
  while (values.size() < count) values.push_back(static_cast<double>(values.size()) * step);
  return testing::Pointwise(testing::DoubleNear(1e-9), values);
}

/// Lines from `line_of(0)` to `line_of(count − 1)`.
template <typename LineOf>
std::string lines(int count, const LineOf& line_of) {
  std::string text;
  for (int k = 0; k < count; ++k) text += line_of(k) + '\n';
  return text;
}

/// Replays log.csv, whose time is "t" and whose one sensor reads "y", unless the settings say more.
class Replays : public testing::Test {
 protected:
  Scenario load(std::string_view text, const Settings& settings = {}) const {
    folder.write("log.csv", text);
    return parse_scenario(R"({"plant": {"type": "replay", "file": "log.csv", "time": "t"},
                              "sensors": [{"name": "y", "columns": "y"}],
                              "estimator": {"type": "external", "outputs": ["x", "qw", "roll"]}})",
                          folder / "s.json", settings);
  }

  Replayed replay(std::string_view text, const Settings& settings = {}) const {
    return Replayed(load(text, settings));
  }

  std::string refusal(std::string_view text, const Settings& settings = {}) const {
    return message_of<InputError>([&] { load(text, settings); });
  }

  ScratchFolder folder;
};

}  // namespace hil::test
