#include "hil/scoring/scorer.hpp"
#include "tests/hil/bench.hpp"

namespace hil::test {
namespace {

using namespace testing;

using Script = std::function<void(std::uint64_t index, Record& record)>;

/// Judges ten seconds at 100 Hz in real time. The truth rises by one with each sample. But for what
/// the script does, each is read exactly and answered at once, with an error of 0.01.
Summary judge_script(Settings settings, const Script& script) {
  settings.insert(settings.begin(), "duration_s=10");
  const Scenario scenario = still(settings);
  const Plan plan = plan_for(scenario, *links::make_native_link(), {.mode = Mode::kRealtime});
  Scorer scorer(plan);
  for (std::uint64_t k = 0; k < plan.samples; ++k) {
    Record record = blank_record(plan, false);
    const auto x = static_cast<double>(k);
    record.sample = {k, x / 100, 1, {x}, record.sample.inputs};
    record.truth = {x};
    record.answered = true;
    record.answer.outputs[0] = x + 0.01;
    record.timing = {0, 50, 0};
    for (std::size_t i = 0; const sim::ScheduledFault& fault : scenario.world.faults)
      record.faults |= std::uint64_t{x / 100 >= fault.start_s && x / 100 < fault.end_s} << i++;
    record.active = record.faults;
    script(k, record);
    scorer.add(record);
  }
  return scorer.summary(plan, {}, {});
}

Script silent(std::uint64_t from, std::uint64_t count) {
  return [=](std::uint64_t k, Record& record) {
    if (k < from || k >= from + count) return;
    record.answered = false;
    record.timing.round_trip_us = kNotKnown;
  };
}

std::string fault(const std::string& keys, const std::string& time = R"("start_s":5,"end_s":5.5)") {
  return R"(faults=[{"name":"f",)" + keys + ',' + time + "}]";
}

const std::string kBias = R"("type":"bias","sensor":"y","value":1)";

TEST(Silence, OfOverTenPeriodsFailsUnlessTheScenarioAllowsIt) {
  EXPECT_EQ(judge_script({}, silent(300, 10)).verdict, Verdict::kPass);
  for (const std::uint64_t from : {0, 300, 989}) {
    const Summary summary = judge_script({}, silent(from, 11));
    EXPECT_EQ(summary.reason, "a check failed: samples.longest_silence_s");
    EXPECT_DOUBLE_EQ(summary.metrics.at("samples.longest_silence_s"), 0.11);
  }
  EXPECT_EQ(
      judge_script({R"(checks=[{"metric":"samples.longest_silence_s","max":1}])"}, silent(300, 50))
          .verdict,
      Verdict::kPass);
}

TEST(Silence, FailsAFaultOrAScoredTimeThatLacksOverATenthOfItsAnswers) {
  EXPECT_EQ(judge_script({fault(kBias)}, silent(510, 5)).verdict, Verdict::kPass);
  EXPECT_EQ(judge_script({fault(kBias)}, silent(510, 6)).reason,
            "a check failed: faults.f.answers_missing");
  EXPECT_EQ(
      judge_script({fault(kBias), R"(checks=[{"metric":"faults.f.answers_missing","max":6}])"},
                   silent(510, 6))
          .verdict,
      Verdict::kPass);
  EXPECT_EQ(judge_script({"score.from_s=5", "score.to_s=5.09"}, silent(501, 9)).reason,
            "a check failed: scored_time.answers_missing");
}

TEST(Silence, IsExcusedOnlyAsFarAsAFaultOrderedIt) {
  const std::string cut = fault(R"("type":"link_cut")");
  EXPECT_EQ(judge_script({cut}, silent(500, 50)).verdict, Verdict::kPass);
  EXPECT_DOUBLE_EQ(judge_script({cut}, silent(494, 62)).metrics.at("samples.longest_silence_s"),
                   0.12);
  EXPECT_EQ(
      judge_script({fault(R"("type":"link_delay","delay_s":0.001)")}, silent(500, 50)).verdict,
      Verdict::kFail);
  // A target that was reset may take a while to boot.
  EXPECT_EQ(judge_script({fault(R"("type":"target_reset")", R"("start_s":5,"end_s":5.005)")},
                         silent(500, 150))
                .verdict,
            Verdict::kPass);
}

TEST(Silence, ThatAStallOfTheHostMayExplainIsInconclusive) {
  const auto stalled_until = [](std::uint64_t end) {
    return [=](std::uint64_t k, Record& record) {
      silent(500, 50)(k, record);
      if (k >= 500 && k < end) record.stalls.stalled_us = 10'000;
    };
  };
  const Summary summary = judge_script({fault(kBias)}, stalled_until(550));
  EXPECT_EQ(summary.verdict, Verdict::kInconclusive);
  EXPECT_THAT(summary.reason,
              StartsWith("a stall of the host may explain samples.longest_silence_s"));
  EXPECT_EQ(judge_script({}, stalled_until(520)).verdict, Verdict::kFail);
}

TEST(Silence, IncludesASleepAfterWhichEveryAnswerComesLate) {
  const auto asleep = [](double stalled_us) {
    return [=](std::uint64_t k, Record& record) {
      if (k < 500 || k >= 560) return;
      record.timing.round_trip_us = record.timing.unanswered_us =
          1e4 * static_cast<double>(560 - k);
      record.stalls.stalled_us = stalled_us;
    };
  };
  const Summary summary = judge_script({}, asleep(0));
  EXPECT_EQ(summary.reason, "a check failed: samples.longest_silence_s");
  EXPECT_NEAR(summary.metrics.at("samples.longest_silence_s"), 0.6, 1e-9);
  EXPECT_EQ(judge_script({}, asleep(5e5)).verdict, Verdict::kInconclusive);
}

TEST(Silence, DuringAFaultIsNoPassOnARealLink) {
  const Scenario scenario = still({"duration_s=5", fault(kBias, R"("start_s":1,"end_s":1.5)"),
                                   R"(checks=[{"metric":"accuracy.x.max_abs","max":0.5}])"});
  const auto link = links::make_link(
      "exec:while IFS=, read -r seq rest; do [ $((seq < 102 || seq >= 150)) = 1 ] && echo $seq,10; "
      "done",
      links::Protocol::kText);
  const Outcome run = run_on(scenario, *link, {.mode = Mode::kRealtime});
  EXPECT_EQ(run["faults.f.answers_missing"], 48);
  EXPECT_THAT(run.summary.verdict, AnyOf(Verdict::kFail, Verdict::kInconclusive));
  EXPECT_THAT(run.summary.reason, HasSubstr("faults.f.answers_missing"));
}

/// Firmware that answers as it did at sample 499, until sample 550.
void hold(std::uint64_t k, Record& record) {
  if (k >= 500 && k < 550) record.answer.outputs[0] = 499.01;
}

TEST(Freeze, OfTheAnswerWhileAllElseMovesFails) {
  const Summary summary = judge_script({}, hold);
  EXPECT_EQ(summary.reason, "a check failed: samples.longest_freeze_s");
  EXPECT_DOUBLE_EQ(summary.metrics.at("samples.longest_freeze_s"), 0.5);
}

TEST(Freeze, StartsOnlyOnceASensorsFaultIsOver) {
  EXPECT_EQ(judge_script({fault(kBias)}, hold).verdict, Verdict::kPass);
  const Summary stuck = judge_script({fault(kBias, R"("start_s":5,"end_s":5.2)")}, hold);
  EXPECT_DOUBLE_EQ(stuck.metrics.at("samples.longest_freeze_s"), 0.3);
}

TEST(Freeze, IsNotSeenInSoundFirmwareThatRepeatsItself) {
  const auto while_holding = [](const std::function<void(Record&)>& change) {
    return [=](std::uint64_t k, Record& record) {
      hold(k, record);
      if (k >= 500 && k < 550) change(record);
    };
  };
  for (const Script& script : std::initializer_list<Script>{
           while_holding([](Record&record) { record.sample.readings[0] = kNotKnown; }),
           while_holding([](Record&record) { record.sample.readings[0] = 7; }),
           while_holding([](Record&record) { record.answer.health = 1; }),
           while_holding([](Record&record) { record.answer.covariance = {record.sample.time_s}; }),
           while_holding([](Record&record) { record.truth[0] = 499; }),
           [](std::uint64_t k, Record&record) {
             record.answer.outputs[0] = 20 * std::round(static_cast<double>(k) / 20);
           }})
    EXPECT_EQ(judge_script({}, script).metrics.at("samples.longest_freeze_s"), 0);
}

TEST(FalsePass, OfARecoveryInAGapOfTheTruthIsClosed) {
  const Summary summary = judge_script({fault(kBias)}, [](std::uint64_t k, Record& record) {
    if (k >= 500 && k < 700) record.answer.outputs[0] += 1;
    if (k >= 550 && k < 600) record.truth[0] = kNotKnown;
  });
  EXPECT_NEAR(summary.metrics.at("faults.f.recovery_s"), 1.5, 1e-9);
}

TEST(FalsePass, OfAClosedLoopOnStaleCommandsIsClosed) {
  const Settings closed{R"(plant.inputs=[{"type":"target","output":"x"}])", "plant.B=1"};
  const auto late_by = [](double delay_us) {
    return [=](std::uint64_t /*k*/, Record& record) { record.timing = {0, delay_us, delay_us}; };
  };
  EXPECT_EQ(judge_script(closed, late_by(90'000)).verdict, Verdict::kPass);
  EXPECT_EQ(judge_script(closed, late_by(110'000)).reason,
            "a check failed: samples.stale_commands");
  EXPECT_EQ(judge_script({}, late_by(110'000)).verdict, Verdict::kPass);
}

}  // namespace
}  // namespace hil::test
