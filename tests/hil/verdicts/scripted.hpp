#pragma once

#include "hil/scoring/scorer.hpp"
#include "tests/hil/bench.hpp"

namespace hil::test {

/// Changes the record of the sample at this time.
using RecordScript = std::function<void(double time_s, Record& record)>;

/// Judges 20 s at 100 Hz, with the sensors y and z. The truth is sin t. But for what the script
/// does, each sample is answered at once, with an error of ±0.01 and no flag.
inline Summary judge_records(Settings settings, const RecordScript& script,
                             const RunOptions& options = {}) {
  settings.insert(settings.begin(), {"duration_s=20", R"(sensors.1={"name":"z","C":1})"});
  const Scenario scenario = still(settings);
  const Plan plan = plan_for(scenario, *links::make_native_link(), options);
  sim::Simulator simulator(scenario.world, 1);
  Scorer scorer(plan);
  for (std::uint64_t k = 0; k < plan.samples; ++k) {
    Record record = blank_record(plan, false);
    const sim::SampleFacts facts = simulator.step(record.truth, {}, record.sample.readings);
    record.sample = {k, facts.time_s, facts.present, record.sample.readings, {}};
    record.faults = facts.faults;
    record.active = facts.active;
    record.truth = {std::sin(facts.time_s)};
    record.answered = true;
    record.answer.outputs = {record.truth[0] + (k % 2 == 0 ? 0.01 : -0.01)};
    record.answer.health = 0;
    record.timing = {0, 50, 0};
    script(facts.time_s + 1e-9, record);
    scorer.add(record);
  }
  return scorer.summary(plan, {}, {});
}

inline std::string check_of(const std::string& metric, const std::string& limit) {
  return R"(checks=[{"metric":")" + metric + R"(",)" + limit + "}]";
}

/// The fault f, which biases y.
inline std::string bias_of_y(const std::string& when) {
  return R"(faults=[{"name":"f","type":"bias","sensor":"y","value":1,)" + when + "}]";
}

inline bool is_within(double time_s, double from_s, double to_s) {
  return time_s >= from_s && time_s < to_s;
}

}  // namespace hil::test
