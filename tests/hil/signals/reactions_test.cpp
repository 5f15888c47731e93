#include "hil/error.hpp"
#include "hil/recording/recording_reader.hpp"
#include "hil/run/session.hpp"
#include "tests/hil/bench.hpp"
#include "tests/support/allocations.hpp"
#include "tests/support/errors.hpp"

namespace hil::test {
namespace {

using namespace testing;

/// Its estimate is 1 from 0.2 s to 0.3 s and from 0.6 s to 0.65 s, and otherwise 0.
std::unique_ptr<links::Link> blinker() {
  return link_to([](const filters::Sample& sample, filters::Estimate& estimate) {
    const double t = sample.time_s + 1e-9;
    estimate.outputs[0] = (t >= 0.2 && t < 0.3) || (t >= 0.6 && t < 0.65) ? 1 : 0;
  });
}

std::string fault_with(const std::string& keys) {
  return R"({"name": "f", "type": "noise", "sensor": "y", "std": 1, )" + keys + '}';
}

std::vector<std::uint64_t> active_samples(const Outcome& run) {
  std::vector<std::uint64_t> samples;
  for (const Record& record : run.records) {
    if (record.active != 0) samples.push_back(record.sample.index);
  }
  return samples;
}

std::vector<std::uint64_t> active_samples(const std::string& keys) {
  return active_samples(run_on(still({"faults=[" + fault_with(keys) + ']'}), *blinker()));
}

TEST(Reactions, ActFromTheSampleAfterTheConditionHolds) {
  EXPECT_THAT(active_samples(R"("when": "estimate.x == 1 && t > 0.5")"),
              ElementsAre(61, 62, 63, 64, 65));
  EXPECT_THAT(active_samples(R"("when": "estimate.x", "duration_s": 0.02)"),
              ElementsAre(21, 22, 61, 62));
  EXPECT_THAT(active_samples(R"("when": "estimate.x", "end_s": 0.23)"), ElementsAre(21, 22));
  EXPECT_THAT(active_samples(R"("episodes_s": [[0.1, 0.12], [0.5, 0.51]])"),
              ElementsAre(10, 11, 50));
}

TEST(Reactions, ThatNeverActDoNotPass) {
  const Outcome run =
      run_on(still({"faults=[" + fault_with(R"("when": "estimate.x == 2")") + ']'}), *blinker());
  EXPECT_THAT(run.summary.reason, HasSubstr("faults.f.samples_affected"));
}

TEST(Reactions, AreRepeatedByTheRunsScenarioInEitherMode) {
  for (const Mode mode : {Mode::kLockstep, Mode::kRealtime}) {
    const ScratchFolder folder;
    const Scenario scenario = still({"faults=[" + fault_with(R"("when": "estimate.x")") + ']'});
    const Outcome first = run_on(scenario, *blinker(), {.mode = mode, .folder = folder.path()});
    ASSERT_THAT(active_samples(first), Not(IsEmpty()));
    const Outcome again = run_on(load_scenario(folder / "scenario.json"), *blinker());
    EXPECT_EQ(again.readings(0), first.readings(0));
    EXPECT_EQ(first.summary.plan.fingerprint, scenario.plan.fingerprint);
    EXPECT_EQ(again.summary.plan.fingerprint, scenario.plan.fingerprint);
    EXPECT_EQ(to_json(summarize_recording(folder / "run.mcap")), to_json(first.summary));
  }
}

TEST(Reactions, CanBeInjectedAndRequiredOf) {
  const ScratchFolder folder;
  Outcome stepped;
  const auto link = blinker();
  Session session(
      still({R"(requirements=[{"id": "R", "while": "fault.f", "require": "t > 0.6"}])"}), *link,
      {.folder = folder.path(),
       .on_record = [&](const Record& record) { stepped.records.push_back(record); }});
  session.advance_to(0.4);
  EXPECT_THAT(
      message_of<InputError>([&] { session.inject(fault_with(R"("when": "estimate.y")")); }),
      HasSubstr(R"(no signal "estimate.y")"));
  session.inject(fault_with(R"("when": "estimate.x")"));
  const Summary summary = session.finish();
  EXPECT_NEAR(summary.metrics.at("requirements.R.margin"), 0.01, 1e-9);
  EXPECT_EQ(to_json(summarize_recording(folder / "run.mcap")), to_json(summary));
  EXPECT_THAT(active_samples(stepped), ElementsAre(61, 62, 63, 64, 65));
  EXPECT_EQ(run_on(load_scenario(folder / "scenario.json"), *blinker()).readings(0),
            stepped.readings(0));
}

TEST(Reactions, WaitForTheAnswersOfASlowerTargetInLockstep) {
  const auto link = links::make_link(
      "exec:while IFS=, read -r seq t y; do [ $((seq % 5)) = 0 ] && echo $seq,$seq; done",
      links::Protocol::kText);
  const Scenario scenario = still(
      {"estimator.rate_hz=20", "faults=[" + fault_with(R"("when": "estimate.x == 50")") + ']'});
  EXPECT_THAT(active_samples(run_on(scenario, *link)), ElementsAre(51, 52, 53, 54, 55));
}

TEST(Reactions, AllocateNothingOnTheTimingThread) {
  const auto link = links::make_link("native");
  Session session(
      shipped("cart", {"faults.0.when=\"abs(error.position) < 3*sigma.position && nees < 1\"",
                       "faults.0.start_s=0"}),
      *link);
  session.advance_to(0.01);
  EXPECT_EQ(allocations_during([&] { session.advance_to(2); }), 0);
}

TEST(Reactions, CannotWaitForAComparedEstimator) {
  EXPECT_THAT(message_of<InputError>(
                  [] { run_on(shipped("cart", {"faults.0.when=compare.ungated.position"})); }),
              HasSubstr("cart.json: faults.0.when: a fault cannot wait for"));
}

TEST(Session, TakesNoAnswerFromBeforeAResetOrALongSilence) {
  const auto link =
      links::make_link("exec:while IFS=, read -r seq t y; do [ $seq -lt 20 ] && echo $seq,1; done",
                       links::Protocol::kText);
  for (const bool is_reset : {true, false}) {
    Session session(
        still({"estimator.rate_hz=50", "link.timeout_s=0.5", "link.connect_timeout_s=0.5"}), *link);
    EXPECT_TRUE(session.advance_while("estimate.x == 1", 0.2));
    if (is_reset) {
      session.inject(R"({"type": "target_reset"})");
      EXPECT_FALSE(session.advance_until("estimate.x == 1", 0.05));
    } else {
      EXPECT_FALSE(session.advance_while("estimate.x == 1", 0.5));
    }
  }
}

}  // namespace
}  // namespace hil::test
