#include "hil/scoring/coverage.hpp"

#include "hil/recording/recording_reader.hpp"
#include "tests/hil/verdicts/scripted.hpp"

namespace hil::test {
namespace {

using namespace testing;

const std::string kAccuracyCheck = check_of("accuracy.x.max_abs", R"("max":0.1)");

RecordScript truth_only_if(const std::function<bool(double)>& has_truth) {
  return [=](double time_s, Record& record) {
    if (!has_truth(time_s)) record.truth[0] = kNotKnown;
  };
}

TEST(Coverage, OfATruthThatEndsEarlyIsNoPassUnlessTheScenarioAcceptsIt) {
  const RecordScript ending = truth_only_if([](double time_s) { return time_s < 12; });
  const Summary summary = judge_records({kAccuracyCheck}, ending);
  EXPECT_EQ(summary.verdict, Verdict::kInconclusive);
  EXPECT_THAT(summary.reason, HasSubstr("1200 of 2000 answers are covered"));
  EXPECT_EQ(summary.metrics.at("coverage.accuracy.x.share"), 0.6);
  EXPECT_TRUE(summary.is_undecided(summary.checks.at(0)));

  for (const auto& [setting, verdict] :
       {std::pair("score.min_coverage=0.6", Verdict::kPass),
        std::pair("score.min_coverage.accuracy=0.5", Verdict::kPass),
        std::pair("score.to_s=12", Verdict::kPass),
        std::pair("score.min_coverage=0.61", Verdict::kInconclusive),
        std::pair(R"(score.min_coverage={"accuracy":0,"accuracy.x":0.7})", Verdict::kInconclusive),
        std::pair("score.min_coverage.timing=0", Verdict::kInconclusive)})
    EXPECT_EQ(judge_records({kAccuracyCheck, setting}, ending).verdict, verdict) << setting;
}

TEST(Coverage, NeverExcusesAnErrorThatWasSeen) {
  const Summary summary = judge_records({check_of("accuracy.x.max_abs", R"("max":0.001)")},
                                        truth_only_if([](double time_s) { return time_s < 1; }));
  EXPECT_EQ(summary.verdict, Verdict::kFail);
}

TEST(Coverage, OfATruthWithHonestGapsPassesAndIsTold) {
  for (const auto& has_truth : std::initializer_list<std::function<bool(double)>>{
           [](double time_s) { return std::fmod(time_s, 0.5) < 0.005; },
           [](double time_s) { return std::fmod(time_s, 2) < 1.2; },
           [](double time_s) { return !is_within(time_s, 8, 12); }}) {
    const Summary summary = judge_records({kAccuracyCheck}, truth_only_if(has_truth));
    EXPECT_EQ(summary.verdict, Verdict::kPass) << summary.reason;
    EXPECT_THAT(left_out_of(summary.metrics),
                ElementsAre(MatchesRegex("accuracy.x: [0-9]+ of 2000 answers .* no truth.")));
  }
  EXPECT_THAT(left_out_of(judge_records({}, truth_only_if([](double) { return true; })).metrics),
              IsEmpty());
}

TEST(Coverage, OfAnEstimateThatStandsStillIsNoneButOneMaySmoothAVibration) {
  const auto verdict_of = [](double truth_rad_s, double gain) {
    return judge_records({kAccuracyCheck},
                         [=](double time_s, Record& record) {
                           record.truth[0] = 0.05 * std::sin(truth_rad_s * time_s);
                           record.answer.outputs[0] = gain * record.truth[0];
                         })
        .verdict;
  };
  EXPECT_EQ(verdict_of(150, 0.01), Verdict::kPass);
  EXPECT_EQ(verdict_of(150, 0), Verdict::kInconclusive);
  EXPECT_EQ(verdict_of(1, 0.01), Verdict::kInconclusive);
}

TEST(Coverage, OfAFaultInAGapOfTheTruthIsNone) {
  const Summary summary = judge_records(
      {bias_of_y(R"("start_s":19.5)"), check_of("faults.f.peak_errors.x", R"("max":1)")},
      truth_only_if([](double time_s) { return time_s < 19.5; }));
  EXPECT_EQ(summary.verdict, Verdict::kInconclusive);
  EXPECT_THAT(summary.reason, HasSubstr("no truth during the fault"));
}

TEST(Coverage, OfTheNeesIsTheFirmwaresToAnswerFor) {
  const std::string check = check_of("consistency.nees", R"("max":2)");
  const RecordScript singular = [](double time_s, Record& record) {
    record.answer.covariance = {time_s < 17 ? 1e-4 : 0};
  };
  EXPECT_EQ(judge_records({check}, singular).reason, "a check failed: consistency.nees");
  EXPECT_EQ(
      judge_records({check, R"(checks.1={"metric":"consistency.singular_covariances","max":300})"},
                    singular)
          .verdict,
      Verdict::kPass);
}

TEST(Coverage, OfTheNeesMayBeginLateButNotEndEarly) {
  const auto given_within = [](double from_s, double to_s) {
    return judge_records({check_of("consistency.nees", R"("max":2)")},
                         [=](double time_s, Record& record) {
                           if (is_within(time_s, from_s, to_s)) record.answer.covariance = {1e-4};
                         })
        .verdict;
  };
  EXPECT_EQ(given_within(4, 20), Verdict::kPass);
  EXPECT_EQ(given_within(10, 20), Verdict::kInconclusive);
  EXPECT_EQ(given_within(0, 16), Verdict::kFail);
}

TEST(Coverage, OfTheNeesIsWholeWhereAConstantIsRightlySaidToBeExact) {
  const Summary summary = judge_records(
      {R"(plant={"type":"discrete","states":["x","g"],"A":[[1,0],[0,1]]})", "sensors.0.C=[[1,0]]",
       "sensors.1.C=[[1,0]]", check_of("consistency.nees", R"("min":0.99,"max":1.01)")},
      [](double /*time_s*/, Record& record) {
        record.truth.push_back(9.81);
        record.answer.outputs.push_back(9.81F);
        record.answer.covariance = {1e-4, 0, 0};
      });
  EXPECT_EQ(summary.verdict, Verdict::kPass) << summary.reason;
}

TEST(Coverage, OfBoundsTooWideToShowAHugeCovarianceIsNone) {
  const auto with_variance = [](double variance) {
    return judge_records(
        {check_of("consistency.nees_within_bounds", R"("min":1)"), "score.to_s=0.635"},
        [=](double time_s, Record& record) {
          record.answer.outputs[0] = record.truth[0] + 0.01 * std::cos(time_s);
          record.answer.covariance = {variance};
        });
  };
  EXPECT_THAT(with_variance(5e-2).reason, HasSubstr("too short"));
  EXPECT_EQ(with_variance(5e-5).verdict, Verdict::kPass);
}

TEST(Coverage, OfTheNisGoesByTheSlowestSensor) {
  const Summary summary =
      judge_records({"sensors.1.rate_hz=2", check_of("consistency.nis", R"("max":2)")},
                    [](double time_s, Record& record) {
                      record.answer.nis_degrees = record.sample.has(1) ? 1 : 0;
                      record.answer.nis = 1 + std::sin(time_s);
                    });
  EXPECT_EQ(summary.verdict, Verdict::kPass) << summary.reason;
}

TEST(Coverage, OfATargetThatNeverComesBackFromAResetIsNoPass) {
  const auto back_at = [](double back_s) {
    return judge_records({R"(faults=[{"type":"target_reset","start_s":15}])"},
                         [=](double time_s, Record& record) {
                           record.faults = is_within(time_s, 15, 15.005);
                           record.active = record.faults;
                           record.answered = !is_within(time_s, 15, back_s);
                         });
  };
  EXPECT_EQ(back_at(18).verdict, Verdict::kPass);
  EXPECT_THAT(back_at(99).reason, HasSubstr("before the target came back"));
}

TEST(Coverage, OfAStepClockThatNeverTicksHidesNoMissInRealTime) {
  const auto with_step = [](double step_us) {
    return judge_records({check_of("timing.misses.target", R"("max":0)")},
                         [=](double /*time_s*/, Record& record) {
                           record.answer.step_us = step_us;
                           record.timing = {0, 15'000, 14'000};
                         },
                         {.mode = Mode::kRealtime});
  };
  EXPECT_THAT(with_step(0).reason, HasSubstr("never ticked"));
  EXPECT_EQ(with_step(10).verdict, Verdict::kPass) << "the link is what is slow";
}

TEST(Coverage, OfStepTimesThatTheHostSpoiledIsTooLittle) {
  const Summary summary = judge_records({check_of("timing.step_us.max", R"("max":600)")},
                                        [](double time_s, Record& record) {
                                          record.answer.step_us = time_s < 5 ? 500 : 900;
                                          if (time_s >= 5) record.stalls = {800, 800};
                                        });
  EXPECT_THAT(summary.reason, HasSubstr("500 of 2000 answers are covered, as the host stalled"));
}

TEST(Coverage, OfADriftWithNoOutageIsNone) {
  const auto with_faults = [](const std::string& faults) {
    return run_on(shipped("flight", {"duration_s=30", "faults=" + faults,
                                     check_of("outages.max_drift_m", R"("max":100)")}))
        .summary;
  };
  EXPECT_THAT(with_faults("[]").reason, HasSubstr("there was no outage"));
  EXPECT_EQ(
      with_faults(R"([{"type":"loss_of_fix","sensor":"gnss","start_s":25,"end_s":28}])").verdict,
      Verdict::kPass);
}

TEST(Coverage, OfATwinWithNoOutputInCommonFails) {
  const Scenario scenario = shipped(
      "cart",
      {"checks=[]", R"(estimator={"type":"external","outputs":["position"]})",
       R"(compare={"twin":{"type":"kalman","model":"discrete","states":["velocity"],"A":1,"C":{"rangefinder":0,"encoder":1},"Q":1,"tolerance":1}})"});
  EXPECT_EQ(run_echo(scenario).summary.reason, "a check failed: compare.twin.mismatches");
}

TEST(Coverage, BindsABaselineAndComesBackFromTheRecording) {
  const ScratchFolder folder;
  std::string rows = "t,x,y\n";
  for (int k = 0; k < 100; ++k)
    rows += std::to_string(k) + (k < 30 ? ',' + std::to_string(k) : ",") + ',' + std::to_string(k) +
            '\n';
  const auto replay = [&](const Settings& settings) {
    return parse_scenario(
        R"({"plant": {"type": "replay", "file": "log.csv", "time": "t", "truth": {"x": "x"}},
        "sensors": [{"name": "y", "columns": "y"}], "estimator": {"type": "external"}})",
        folder.write("log.csv", rows), settings);
  };
  run_echo(replay({}), {.folder = folder / "before"});
  const RunOptions options{
      .folder = folder / "now", .overwrite = true, .baseline = read_baseline(folder / "before")};
  EXPECT_THAT(run_echo(replay({}), options).summary.reason,
              StartsWith("accuracy.x.rmse cannot be compared with the baseline's: 30 of 100"));
  EXPECT_THAT(text_of(folder / "now/report.html"), HasSubstr("accuracy.x: 30 of 100 answers"));

  const Summary accepted = run_echo(replay({"score.min_coverage=0.25"}), options).summary;
  EXPECT_EQ(accepted.verdict, Verdict::kPass) << accepted.reason;
  EXPECT_EQ(to_json(summarize_recording(folder / "now/run.mcap")), to_json(accepted));
}

TEST(AnswersThatAreEachALittleLate, AddUpToMissingOnesButASlowCrystalDoesNot) {
  const auto at_rate = [](double rate_hz) {
    return judge_records(
        {"rate_hz=1000", "estimator.rate_hz=50"}, [=](double time_s, Record& record) {
          record.answered = std::floor(time_s * rate_hz) != std::floor((time_s - 1e-3) * rate_hz);
        });
  };
  EXPECT_EQ(at_rate(48.5).metrics.at("samples.lost"), 0);
  EXPECT_EQ(at_rate(40).reason, "a check failed: samples.lost");
}

}  // namespace
}  // namespace hil::test
