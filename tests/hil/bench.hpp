#pragma once

#include <gmock/gmock.h>

#include "adapters/links/address.hpp"
#include "adapters/links/in_process_link.hpp"
#include "hil/recording/mcap_reader.hpp"
#include "hil/run/run.hpp"
#include "tests/support/process.hpp"

// Short ways to run the bench in a test.
namespace hil::test {

using Settings = std::vector<std::string>;

inline Scenario shipped(const std::string& name, const Settings& settings = {}) {
  return load_scenario(in_source("scenarios") / (name + ".json"), settings);
}

/// One state that stays at 10, read without noise, for 100 samples.
inline constexpr std::string_view kStillScenario = R"({
  "rate_hz": 100, "duration_s": 1,
  "plant": {"type": "discrete", "states": ["x"], "A": 1, "x0": 10},
  "sensors": [{"name": "y", "C": 1}],
  "estimator": {"type": "external"}
})";

inline Scenario still(const Settings& settings = {}) {
  return parse_scenario(kStillScenario, "still.json", settings);
}

struct Outcome {
  Summary summary;
  std::vector<Record> records;

  double operator[](std::string_view metric) const { return summary.metrics.at(metric); }
  double mean_square(const std::string& state) const {
    return std::pow((*this)["accuracy." + state + ".rmse"], 2);
  }

  template <typename Field>
  auto column(const Field& field) const {
    std::vector<std::decay_t<decltype(field(records[0]))>> values;
    std::ranges::transform(records, std::back_inserter(values), field);
    return values;
  }

  std::vector<double> readings(std::size_t i) const {
    return column([=](const Record& record) { return record.sample.readings[i]; });
  }
  std::vector<double> truths(std::size_t i) const {
    return column([=](const Record& record) { return record.truth[i]; });
  }
  std::vector<std::vector<double>> estimates() const {
    return column([](const Record& record) { return record.answer.outputs; });
  }
};

inline Outcome run_on(const Scenario& scenario, links::Link& link, RunOptions options = {}) {
  Outcome outcome;
  options.on_record = [&](const Record& record) { outcome.records.push_back(record); };
  outcome.summary = run(scenario, link, options);
  return outcome;
}

inline Outcome run_on(const Scenario& scenario, std::string_view target = "native",
                      const RunOptions& options = {}) {
  return run_on(scenario, *links::make_link(target), options);
}

using Step = std::function<void(const filters::Sample&, filters::Estimate&)>;

/// A link to an estimator that is one function.
inline std::unique_ptr<links::Link> link_to(const Step& step) {
  struct Wrapper final : filters::Estimator {
    explicit Wrapper(Step step) : function(std::move(step)) {}
    void step(const filters::Sample& sample, filters::Estimate& estimate) override {
      function(sample, estimate);
    }
    Step function;
  };
  return links::make_in_process_link("test",
                                     [=](const auto&) { return std::make_unique<Wrapper>(step); });
}

/// Runs against an estimator that takes the first reading at its word.
inline Outcome run_echo(const Scenario& scenario, const RunOptions& options = {}) {
  return run_on(scenario, *link_to([](const filters::Sample& sample, filters::Estimate& estimate) {
                  if (sample.has(0)) estimate.outputs[0] = sample.readings[0];
                }),
                options);
}

/// The console's messages in a recording, one after another.
inline std::string console_in(const std::filesystem::path& recording) {
  std::string text;
  for (mcap::Reader reader(recording); const auto item = reader.next();) {
    const auto* message = std::get_if<mcap::Message>(&*item);
    if (message != nullptr && message->topic == "/console") text += message->data;
  }
  return text;
}

}  // namespace hil::test
