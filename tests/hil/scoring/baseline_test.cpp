#include "hil/error.hpp"
#include "hil/recording/recording_reader.hpp"
#include "tests/hil/bench.hpp"
#include "tests/support/errors.hpp"

namespace hil::test {
namespace {

using namespace testing;

class AgainstBaseline : public Test {
 protected:
  static Scenario short_run(Settings settings = {}) {
    settings.insert(settings.begin(), {"duration_s=3", "checks=[]"});
    return shipped("three-sensors", settings);
  }

  /// The second run, held against the first.
  Summary after(const Scenario& before, const Scenario& now) const {
    run_on(before, "native", {.folder = folder_ / "before", .overwrite = true});
    return run_on(now, "native",
                  {.folder = folder_ / "now",
                   .overwrite = true,
                   .baseline = read_baseline(folder_ / "before")})
        .summary;
  }

  static auto changed(const std::string& metric, bool is_worse) {
    return Contains(AllOf(Field(&Change::metric, metric), Field(&Change::is_worse, is_worse)));
  }

  static constexpr const char* kMistuned = "estimator.Q=[[0.05,0],[0,0.05]]";
  ScratchFolder folder_;
};

TEST_F(AgainstBaseline, AMistunedFilterFailsAndTheRecordingSaysTheSame) {
  const Summary summary = after(short_run(), short_run({kMistuned}));
  EXPECT_EQ(summary.exit_status(), ExitStatus::kFail);
  EXPECT_THAT(summary.changes,
              AllOf(changed("accuracy.a1.rmse", true), changed("consistency.nees", true)));
  EXPECT_THAT(summary.plan.baseline->differences, ElementsAre("estimator"));
  EXPECT_EQ(to_json(summarize_recording(folder_ / "now/run.mcap")), to_json(summary));
}

TEST_F(AgainstBaseline, WhatGotBetterIsListedAndPasses) {
  const Summary summary = after(short_run({kMistuned}), short_run());
  EXPECT_EQ(summary.exit_status(), ExitStatus::kPass) << summary.reason;
  EXPECT_THAT(summary.changes, changed("accuracy.a1.rmse", false));
}

TEST_F(AgainstBaseline, RoundingAndTheWallClockChangeNothing) {
  const Summary summary =
      after(short_run({"estimator.precision=double"}), short_run({"estimator.precision=float"}));
  EXPECT_THAT(summary.changes, IsEmpty());
  EXPECT_EQ(summary.verdict, Verdict::kPass);
}

TEST_F(AgainstBaseline, AnotherWorldCannotBeCompared) {
  const Summary summary = after(short_run(), short_run({"seed=2", "sensors.0.R=4"}));
  EXPECT_EQ(summary.exit_status(), ExitStatus::kInconclusive);
  EXPECT_THAT(summary.reason, HasSubstr("differs from the baseline's in seed, sensors"));
}

TEST_F(AgainstBaseline, NorCanAnotherRecordingOfTheSameName) {
  const auto replay = [&](const std::string& rows) {
    return parse_scenario(
        R"({"plant": {"type": "replay", "file": "log.csv", "time": "t", "truth": {"x": "x"}},
        "sensors": [{"name": "y", "columns": "y"}], "estimator": {"type": "external"}})",
        folder_.write("log.csv", rows));
  };
  run_echo(replay("t,x,y\n0,1,2\n1,1,2\n"), {.folder = folder_ / "before"});
  const RunOptions options{.baseline = read_baseline(folder_ / "before")};
  EXPECT_EQ(run_echo(replay("t;x;y\r\n0;1;2\r\n1;1;2\r\n"), options).summary.verdict,
            Verdict::kPass);
  const Summary other = run_echo(replay("t,x,y\n0,3,3\n1,3,3\n"), options).summary;
  EXPECT_EQ(other.verdict, Verdict::kInconclusive);
  EXPECT_THAT(other.reason, EndsWith("plant.x.rms was 1 and is 3"));
}

TEST_F(AgainstBaseline, OfAnotherKindOfTargetSaysWhatIsNotCompared) {
  folder_.write("s.json", short_run().json);
  const Finished run = run_shell(folder_.path(),
                                 "hil run s.json --out before >first && hil run s.json --out now "
                                 "--baseline before --target 'exec:hil-target --stdio'");
  EXPECT_THAT(run, FieldsAre(0, HasSubstr("it ran on native, so timing and memory are not"), ""));
  EXPECT_THAT(text_of(folder_ / "now/report.html"), HasSubstr(" --baseline before/summary.json"));
}

TEST_F(AgainstBaseline, TheScenariosTolerancesComeFirst) {
  const Summary loose = after(
      short_run(),
      short_run(
          {kMistuned,
           R"(tolerances=[{"metric":"accuracy.*","relative":1},{"metric":"consistency.*","ignore":true}])"}));
  EXPECT_EQ(loose.verdict, Verdict::kPass) << loose.reason;
  const Summary tight = after(
      short_run(), short_run({"estimator.Q=[[0.7,0],[0,1.3]]",
                              R"(tolerances=[{"metric":"accuracy.*.rmse","relative":1e-9}])"}));
  EXPECT_THAT(tight.reason, StartsWith("worse than the baseline: accuracy."));
}

TEST_F(AgainstBaseline, AMetricThatHasGoneIsWorse) {
  EXPECT_THAT(after(short_run(), short_run({"link.covariance=false"})).changes,
              changed("consistency.nees", true));
}

TEST_F(AgainstBaseline, OfFormatVersionOneStillServes) {
  const std::filesystem::path released = in_source("tests/hil/recording/version-1");
  const Summary summary = run_on(load_scenario(released / "scenario.json"), "native",
                                 {.baseline = read_baseline(released / "summary.json")})
                              .summary;
  EXPECT_THAT(summary.plan.baseline->metrics, Contains(Key("samples.sent")));
  EXPECT_THAT(summary.plan.baseline->differences, IsEmpty());
  EXPECT_THAT(summary.changes, IsEmpty());
}

TEST_F(AgainstBaseline, OfTheLastReleaseHasItsFaultsComparedAsTheyWereScoredThen) {
  const std::filesystem::path released = in_source("tests/hil/recording/version-3");
  const Summary summary = run_on(load_scenario(released / "scenario.json"),
                                 *links::make_link("exec:cat", links::Protocol::kCustom),
                                 {.target = "exec:cat", .baseline = read_baseline(released)})
                              .summary;
  EXPECT_EQ(summary.verdict, Verdict::kPass) << summary.reason;

  Plan plan = summary.plan;
  plan.baseline->metrics = {
      {"faults.f.recovery_s", 1}, {"faults.f.peak_error", 1}, {"false_alarms.count", 0}};
  Metrics metrics;
  for (const auto& [name, value] : {std::pair("samples.sent", 1),
                                    {"faults.f.recovery_s", 9},
                                    {"faults.f.first_recovery_s", 1},
                                    {"faults.f.peak_error", 9},
                                    {"false_alarms.count", 9},
                                    {"false_alarms.outside_faults", 5}})
    metrics.add(name, value);
  EXPECT_THAT(changes_from_baseline(plan, metrics),
              ElementsAre(FieldsAre("false_alarms.count", 0, 5, _, true)));
}

TEST_F(AgainstBaseline, EachStateIsAllowedItsOwnRounding) {
  const Scenario scenario =
      still({R"(plant={"type":"discrete","states":["x","p"],"A":[[1,0],[0,1]],"x0":[1,101325]})",
             "sensors.0.C=[[1,0]]", "link.values=binary64"});
  const auto off_by = [&](double x, double p, const RunOptions& options) {
    return run_on(scenario, *link_to([=](const filters::Sample&, filters::Estimate& estimate) {
                    estimate.outputs[0] = 1 + x;
                    estimate.outputs[1] = 101325 + p;
                  }),
                  options)
        .summary;
  };
  off_by(0.01, 0.001, {.folder = folder_.path()});
  const RunOptions options{.baseline = read_baseline(folder_.path())};
  EXPECT_EQ(off_by(0.01, 0.02, options).verdict, Verdict::kPass);
  EXPECT_THAT(off_by(0.04, 0.001, options).changes, changed("accuracy.x.rmse", true));
}

TEST_F(AgainstBaseline, AStepClockThatHasDiedIsNoImprovement) {
  const auto stepping = [&](double step_us, const std::optional<Baseline>& baseline) {
    Plan plan = still().plan;
    plan.target = "emulator:stm32f4";
    plan.instructions_per_us = 1;
    plan.baseline = baseline;
    Scorer scorer(plan);
    Record record = blank_record(plan, false);
    record.answered = true;
    record.answer = {
        .outputs = {0}, .covariance = {}, .log_likelihood = {}, .health = {}, .step_us = step_us};
    scorer.add(record);
    Summary summary = scorer.summary(plan, {}, {});
    folder_.write("summary.json", to_json(summary));
    return summary;
  };
  stepping(300, {});
  const Summary dead = stepping(0, read_baseline(folder_.path()));
  EXPECT_THAT(dead.reason, HasSubstr("never ticked"));
  EXPECT_THAT(dead.changes, IsEmpty());
  EXPECT_EQ(stepping(0, read_baseline(folder_.path())).verdict, Verdict::kPass)
      << "it never had one";
}

TEST(Baseline, MustHaveAUsableAccuracy) {
  const ScratchFolder folder;
  const RunOptions options{.folder = folder.path(), .overwrite = true};
  const auto refusal = [&] {
    return message_of<InputError>([&] { read_baseline(folder.path()); });
  };
  run_on(still(), *link_to([](const filters::Sample&, filters::Estimate& estimate) {
           estimate.outputs[0] = NAN;
         }),
         options);
  EXPECT_THAT(refusal(), HasSubstr("errors were not finite"));
  run_echo(still({"score.from_s=5"}), options);
  EXPECT_THAT(refusal(), HasSubstr("scored no answer"));
}

TEST(Baseline, MustBeAWholeRunsSummary) {
  const ScratchFolder folder;
  EXPECT_THAT(message_of<InputError>([] { read_baseline(in_source("scenarios/cart.json")); }),
              EndsWith("this is not the summary of a run"));
  const std::atomic<bool> interrupt = true;
  run_echo(still(), {.folder = folder.path(), .interrupt = &interrupt});
  EXPECT_THAT(message_of<InputError>([&] { read_baseline(folder.path()); }),
              HasSubstr("cut short"));
}

TEST(BackToBack, NamesTheFirstSampleAndStatePastTheTolerance) {
  const Scenario scenario = shipped(
      "three-sensors", {"duration_s=0.2", R"(compare.twin={"type":"kalman","tolerance":0.01})"});
  const std::vector<std::vector<double>> exact = run_on(scenario).estimates();
  const auto link = link_to([&](const filters::Sample& sample, filters::Estimate& estimate) {
    const auto k = static_cast<std::size_t>(std::lround(sample.time_s * 1000));
    std::ranges::copy(exact[k], &estimate.outputs[0]);
    estimate.outputs[1] += k >= 120 && k < 130 ? 0.02 : 0.005;
    estimate.outputs[2] += k == 150 ? 0.5 : 0;
  });
  const Outcome run = run_on(scenario, *link);
  EXPECT_EQ(run["compare.twin.first_mismatch.sample"], 120);
  EXPECT_EQ(run.summary.metrics.find_text("compare.twin.first_mismatch.state"), "a2");
  EXPECT_EQ(run["compare.twin.mismatches"], 11);
  EXPECT_NEAR(run["compare.twin.max_difference"], 0.5, 1e-6);
  EXPECT_EQ(run["compare.twin.max_difference_at.sample"], 150);
  EXPECT_THAT(run.summary.reason, HasSubstr("compare.twin.mismatches"));
}

}  // namespace
}  // namespace hil::test
