#include <fmt/format.h>

#include "hil/recording/recording_reader.hpp"
#include "tests/hil/bench.hpp"

namespace hil::test {
namespace {

using namespace testing;

/// x[k] = k, which is read exactly. An estimate that is scored at another time is off by a whole
/// number.
Scenario counting(Settings settings) {
  settings.insert(settings.begin(),
                  {"plant.x0=0", "plant.inputs=[1]", "plant.B=1", "estimator.rate_hz=20"});
  return still(settings);
}

/// A script on the text protocol that runs `body` for each line.
Outcome run_loop(const Scenario& scenario, const std::string& body,
                 const RunOptions& options = {}) {
  return run_on(scenario,
                *links::make_link("exec:while IFS=, read -r seq t y u; do " + body + "; done",
                                  links::Protocol::kText),
                options);
}

std::string answer_if(const std::string& condition) {
  return "[ $((" + condition + ")) = 1 ] && echo $seq,$y";
}

TEST(AnswerRate, InLockstepScoresEachEstimateAtItsOwnTimeWhateverThePhase) {
  for (int phase = 0; phase < 5; ++phase) {
    const Outcome run = run_loop(counting({}), answer_if(fmt::format("seq % 5 == {}", phase)));
    EXPECT_EQ(run.summary.verdict, Verdict::kPass) << run.summary.reason;
    EXPECT_EQ(run["samples.scored"], 20);
    EXPECT_EQ(run["samples.lost"], 0);
    EXPECT_EQ(run["accuracy.x.max_abs"], 0);
    EXPECT_NEAR(run["estimates.rate_hz"], 20, 1e-9);
    EXPECT_NEAR(run["estimates.age_s.mean"], 0.025, 1e-9);
    EXPECT_NEAR(run["estimates.age_s.max"], 0.05, 1e-9);
  }
}

TEST(AnswerRate, NeedNotDivideTheSampleRateNorNameTheNewestSample) {
  const Outcome uneven = run_loop(counting({"estimator.rate_hz=30", "duration_s=3"}),
                                  answer_if("seq * 3 / 10 != (seq + 1) * 3 / 10"));
  EXPECT_EQ(uneven.summary.verdict, Verdict::kPass) << uneven.summary.reason;
  EXPECT_EQ(uneven["samples.scored"], 90);

  const Outcome delayed =
      run_loop(counting({}), "[ $((seq % 5 == 3)) = 1 ] && echo $((seq - 3)),$((y - 3))");
  EXPECT_EQ(delayed["samples.scored"], 20);
  EXPECT_EQ(delayed["accuracy.x.max_abs"], 0);
}

TEST(AnswerRate, InRealTimeOwesNoAnswerToTheOtherSamples) {
  const ScratchFolder folder;
  const Outcome run = run_loop(counting({}), answer_if("seq % 5 == 0"),
                               {.mode = Mode::kRealtime, .folder = folder.path()});
  EXPECT_EQ(run["samples.scored"], 20);
  EXPECT_EQ(run["samples.lost"], 0);
  EXPECT_EQ(run["timing.misses.link"], 0);
  EXPECT_EQ(run["timing.deadline_us"], 50'000);
  EXPECT_EQ(run["accuracy.x.max_abs"], 0);
  EXPECT_GT(run["estimates.age_s.max"], 0.05);
  EXPECT_EQ(to_json(summarize_recording(folder / "run.mcap")), text_of(folder / "summary.json"));
}

TEST(AnswerRate, BehindTheAgentTakesAHeldValueForNoNewEstimateButNotForEver) {
  const auto holding_for = [](int samples) {
    return run_on(counting({}),
                  *link_to([=](const filters::Sample& sample, filters::Estimate& estimate) {
                    estimate.outputs[0] = samples * std::floor(sample.readings[0] / samples);
                  }));
  };
  EXPECT_EQ(holding_for(5)["samples.scored"], 20);
  EXPECT_EQ(holding_for(5)["accuracy.x.max_abs"], 0);
  EXPECT_EQ(holding_for(50)["accuracy.x.max_abs"], 48);  // It is scored again every eighth sample.
}

TEST(AnswerRate, ThatIsNotKeptFailsAndOneThatIsNotDeclaredIsNamed) {
  for (const char* rate : {"estimator.rate_hz=50", "estimator.rate_hz=null"}) {
    const Summary summary =
        run_loop(counting({rate, "link.timeout_s=0.5"}), answer_if("seq % 5 == 0")).summary;
    EXPECT_EQ(summary.reason, "a check failed: samples.lost");
    EXPECT_THAT(summary.checks.at(0).note, EndsWith("--set estimator.rate_hz=20"));
  }
}

TEST(AnswerRate, InLockstepPassesOverASilenceAndEndsOnAHang) {
  const Outcome silent = run_loop(counting({"duration_s=10"}),
                                  answer_if("seq % 5 == 0 && (seq <= 300 || seq >= 360)"));
  EXPECT_EQ(silent.summary.reason, "a check failed: samples.longest_silence_s");
  EXPECT_EQ(silent["samples.lost"], 11);

  const Summary hung = run_loop(counting({"duration_s=1000", "link.timeout_s=0.3"}),
                                answer_if("seq % 5 == 0 && seq < 50"))
                           .summary;
  EXPECT_EQ(hung.exit_status(), ExitStatus::kBroken);
  EXPECT_THAT(hung.reason, HasSubstr("has not answered for 0.3 s"));
  EXPECT_EQ(run_loop(counting({"link.connect_timeout_s=0.3", "duration_s=0.02"}), ":")
                .summary.exit_status(),
            ExitStatus::kBroken);
}

TEST(AnswerRate, InLockstepExcusesWhatALinkFaultOrAResetTook) {
  const Outcome run = run_loop(
      counting(
          {"duration_s=3",
           R"(faults=[{"type":"link_cut","start_s":1,"end_s":1.6},{"type":"target_reset","start_s":2.02}])"}),
      answer_if("seq % 5 == 0"));
  EXPECT_EQ(run.summary.verdict, Verdict::kPass) << run.summary.reason;
  EXPECT_EQ(run["samples.scored"], 60 - 12);
  EXPECT_EQ(run["samples.lost_to_faults"], 12);
}

TEST(AnswerRate, InAClosedLoopDrivesThePlantFromTheSampleAfterTheAnswer) {
  const Outcome run = run_loop(counting({R"(plant.inputs=[{"type":"target","output":"u"}])",
                                         R"(estimator.outputs=["x","u"])"}),
                               "[ $((seq % 5)) = 0 ] && echo $seq,$y,$((seq + 1))");
  for (const Record& record : run.records) {
    const std::uint64_t k = record.sample.index;
    // The bench learns the phase from the first two answers, and a stalled host may delay the
    // second.
    if (k <= 10) continue;
    ASSERT_EQ(record.sample.inputs[0], (k - 1) / 5 * 5 + 1) << k;
  }
  EXPECT_EQ(run["samples.scored"], 20);
}

}  // namespace
}  // namespace hil::test
