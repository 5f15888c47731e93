// A user's program, as it was written against the release 9478cca. Never adapt it to a later one.
#include <numbers>

#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include "headers_of_9478cca.hpp"

namespace {

using namespace hil;

/// The second sensor reads 2 too much from 1 s to 1.5 s.
constexpr std::string_view kTwoSensors = R"({
  "rate_hz": 100, "duration_s": 4,
  "plant": {"type": "discrete", "states": ["x", "step"], "A": [[1, 1], [0, 1]], "x0": [0, 0.5]},
  "sensors": [{"name": "good", "C": [[1, 0]]}, {"name": "bad", "C": [[1, 0]]}],
  "estimator": {"type": "external", "outputs": ["x"]},
  "faults": [{"name": "step", "sensor": "bad", "type": "bias", "value": 2, "start_s": 1, "end_s": 1.5}],
  "score": {"recovery_band": 0.1},
  "checks": [{"metric": "faults.step.detection_s", "max": 0}, {"metric": "accuracy.x.max_abs", "max": 1}]
})";

/// It answers with the mean of two readings, and flags the second while they differ.
class VotingLink final : public links::Link {
 public:
  std::optional<links::Firmware> start(const links::RunConfig& /*config*/,
                                       const links::Timeouts& /*timeouts*/,
                                       links::ConsoleSink /*console*/) override {
    return std::nullopt;
  }
  void round(links::Sample& /*sample*/) const override {}
  void exchange(const links::Sample& sample, links::Answer& answer) override {
    answer.outputs = {(sample.readings[0] + sample.readings[1]) / 2};
    answer.health = sample.readings[0] == sample.readings[1] ? 0 : 2;
  }
  void send(const links::Sample& /*sample*/) override {}
  std::optional<std::uint64_t> receive(links::Answer& /*answer*/,
                                       links::Clock::time_point /*deadline*/) override {
    return std::nullopt;
  }
  links::LinkCounters stop() override { return {.resent = 3}; }
  std::string explain_silence(double /*waited_s*/) const override { return {}; }
  bool set_fault_injector(links::LinkFaultInjector* /*injector*/) override { return false; }
  links::Caveats caveats() const override { return {{"It votes."}, false}; }
};

TEST(ApiOf9478cca, GivesAVerdictWhosePartsCanBeTakenApart) {
  VotingLink link;
  const Summary summary = run(parse_scenario(kTwoSensors, "s.json"), link);
  EXPECT_EQ(summary.verdict, Verdict::kPass) << summary.reason;
  EXPECT_EQ(summary.metrics.at("faults.step.peak_errors.x"), 1);
  EXPECT_EQ(summary.metrics.at("faults.step.recovery_s"), 0);
  EXPECT_EQ(summary.metrics.at("false_alarms.count"), 0);

  const auto& [kind, reason, counters, footprint, scheduling, caveats] = summary.ending;
  const auto& [notes, lacks_round_trips] = caveats;
  EXPECT_TRUE(counters.resent == 3 && notes.size() == 1 && !lacks_round_trips);
  const auto [metric, min, max] = summary.plan.checks.at(0);
  EXPECT_TRUE(!min && max == 0);
  const auto [may_lose_samples, sensor, only_delays, resets_target] =
      summary.plan.fault_kinds.at(0);
  EXPECT_TRUE(!may_lose_samples && sensor == 1U && !only_delays && !resets_target);
  for (const auto& [name, value] : summary.metrics) EXPECT_FALSE(name.empty());
  const auto [cause, message, set] = Diagnosis{"unit", "It fits degrees.", {}};
  EXPECT_TRUE(cause == "unit" && set.empty());
}

TEST(ApiOf9478cca, HoldsMetricsAgainstABaselineOfOnesOwn) {
  Plan plan;
  plan.rate_hz = 1;
  plan.tolerances = {Tolerance{.metric = "mine.*", .relative = 0.5}};
  plan.baseline = Baseline{"before.json", "native", {}, {{"mine.cost", 2}}};
  Metrics metrics;
  metrics.add("samples.sent", 1);
  metrics.add("mine.cost", 4);
  const auto [metric, before, now, allowed, is_worse] = changes_from_baseline(plan, metrics).at(0);
  EXPECT_TRUE(before == 2 && now == 4 && allowed == 1 && is_worse);
}

TEST(ApiOf9478cca, ScoresWithTheLayoutAndThePacingAlone) {
  const std::vector<std::string> names{"east", "north", "up"};
  const RecordLayout layout{names, {}, {{"fix", 3}}, {"mine", "external", names}, {}};
  Record record = blank_record(layout, false);
  record.answered = true;
  record.faults = 1;
  record.answer.outputs = {3, 4, 12};
  record.answer.step_us = 30;
  Quantities quantities(layout.estimate, layout.truth);
  quantities.update(record.answer.outputs, record.truth);

  Metrics metrics;
  VectorScore position("position", quantities, sim::kPositionNames);
  position.add(quantities);
  position.report("", metrics);
  FaultScores faults(FaultPlan{{"f"}, {FaultKind{}}}, quantities);
  faults.add(record, quantities, true);
  FaultScores(faults).report(metrics);
  TimingScore timing(Pacing{Mode::kLockstep, 1, 1, 20});
  EXPECT_EQ(timing.add(record), Blame::kTarget);
  EXPECT_EQ(metrics.at("position.rmse"), 13);
  EXPECT_EQ(metrics.at("position.horizontal_max"), 5);
  EXPECT_EQ(metrics.at("faults.f.peak_error"), 12);
  EXPECT_TRUE((ScoredTime{1, 2}.contains(2)));

  TrackView track(layout);
  track.add(record, true);
  EXPECT_FALSE(track.to_json().is_null());
}

TEST(ApiOf9478cca, ConvertsUnitsFramesAndPlaces) {
  const std::vector<std::string> names{"roll", "pitch", "yaw"};
  const std::vector<std::string> truth(kQuaternionNames.begin(), kQuaternionNames.end());
  const Conventions conventions{{sim::WorldFrame::kNed, sim::BodyFrame::kFrd},
                                {{"yaw", sim::parse_scale("deg").value()}}};
  const auto& [frames, units, own_names, origin] = conventions;
  std::vector<double> row{0, 0, 30};
  sim::Conversion(sim::channels_of_outputs(names, truth, {}), frames, conventions.units_of(names))
      .to_bench(row);
  EXPECT_NEAR(row[2], std::numbers::pi / 3, 1e-12);
  EXPECT_NEAR(sim::total_angle(sim::rotation_of({0, 0, row[2]})), row[2], 1e-12);
  EXPECT_NEAR(sim::LocalFrame({0, 0, 0}).metres_per_radian()[0], 6378137, 1e-6);
}

TEST(ApiOf9478cca, HasPathsAnAtmosphereAndBytes) {
  const std::vector<sim::Waypoint> waypoints{{0, {0, 0, 0}}, {2, {4, 0, 0}}};
  EXPECT_NEAR(sim::Path(waypoints, sim::Path::Steering::kFree).at(1).position.x(), 2, 1e-9);
  EXPECT_EQ(filters::StandardAtmosphere<double>::pressure(0), 101325);
  ByteWriter bytes;
  bytes.put_sized("abc");
  EXPECT_EQ(ByteReader(bytes.view()).take_sized(), "abc");
}

}  // namespace
