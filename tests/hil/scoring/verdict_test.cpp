#include "hil/scoring/blame.hpp"
#include "hil/scoring/default_checks.hpp"
#include "hil/scoring/timing_score.hpp"
#include "tests/hil/bench.hpp"

namespace hil::test {
namespace {

using namespace testing;

struct Delivery {
  Timing timing;
  std::optional<double> step_us = 10;
};

/// Samples are due each 1000 µs, which is also their deadline. One with no round trip is lost.
std::vector<Blame> blame_for(const std::vector<Delivery>& deliveries, Mode mode = Mode::kRealtime) {
  BlameFinder finder(mode, 1000);
  std::vector<Blame> blames;
  for (const auto& [timing, step_us] : deliveries) {
    Record record;
    record.sample.time_s = 1e-3 * static_cast<double>(blames.size());
    record.timing = timing;
    record.answered = !std::isnan(timing.round_trip_us);
    record.answer.step_us = step_us;
    blames.push_back(finder.next(record));
  }
  return blames;
}

TEST(Blame, FallsOnASlowStepAndWhatQueuesBehindIt) {
  EXPECT_THAT(blame_for({{{0, 2550, 2000}, 2500}, {{0, 1560, 1000}}, {{0, 570, 0}}}),
              ElementsAre(Blame::kTarget, Blame::kTarget, Blame::kNobody));
}

TEST(Blame, FallsOnTheLinkForADelayOrALoss) {
  EXPECT_THAT(blame_for({{{0, 1500, 1000}}, {{0, kNotKnown, 5000}}}), Each(Blame::kLink));
}

TEST(Blame, FallsOnTheTargetWhereItGivesNoStepTime) {
  EXPECT_THAT(blame_for({{{0, 1500, 1000}, std::nullopt}}), ElementsAre(Blame::kTarget));
}

TEST(Blame, FallsOnTheHostWhenItSendsOrLooksLate) {
  EXPECT_THAT(blame_for({{{0, 3000, 50}},
                         {{2000, 1500, 1400}},
                         {{600, 1400, 1300}},
                         {{990, 50, 0}},
                         {{0, 50, 0}}}),
              ElementsAre(Blame::kHost, Blame::kHost, Blame::kHost, Blame::kHost, Blame::kNobody));
}

TEST(Blame, ForASlowStepIsNotHiddenByABusyHost) {
  EXPECT_THAT(blame_for({{{5000, 1300, 0}, 1200}}), ElementsAre(Blame::kTarget));
}

TEST(Blame, InLockstepGoesByTheStepAlone) {
  EXPECT_THAT(
      blame_for({{{kNotKnown, 9000, 0}, 900}, {{kNotKnown, 9000, 0}, 1100}}, Mode::kLockstep),
      ElementsAre(Blame::kNobody, Blame::kTarget));
}

TEST(StepTimes, LeaveOutAFreezeOfTheHostButNotAStepThatKeptOthersWaiting) {
  Plan plan;
  plan.deadline_us = 10'000;
  plan.shares_host = true;
  TimingScore score(plan);
  for (const auto& [step_us, stalls] :
       {std::pair(20.0, Stalls{}), std::pair(3000.0, Stalls{2900, 0}),
        std::pair(5000.0, Stalls{4900, 4900})}) {
    Record record;
    record.answered = true;
    record.answer.step_us = record.timing.round_trip_us = step_us;
    record.stalls = stalls;
    score.add(record);
  }
  Metrics metrics;
  score.report(metrics);
  EXPECT_EQ(metrics.at("timing.step_us.max"), 3000);
  EXPECT_EQ(metrics.at("timing.round_trip_us.max"), 3000);
}

Summary judged(const std::vector<Check>& checks, double host_misses = 0, double lost = 0) {
  Plan plan;
  plan.mode = Mode::kRealtime;
  plan.checks = checks;
  Metrics metrics;
  metrics.add("samples.sent", 100);
  metrics.add("samples.lost", lost);
  metrics.add("timing.misses.host", host_misses);
  metrics.add("timing.misses.target", 0);
  metrics.add("accuracy.x.rmse", 2);
  metrics.add("accuracy.y.rmse", NAN);
  metrics.add("accuracy.z.rmse", HUGE_VAL);
  return judge(plan, {}, {}, metrics);
}

TEST(Checks, IncludeTheirLimits) {
  EXPECT_EQ(judged({{"accuracy.x.rmse", 2, 2}}).exit_status(), ExitStatus::kPass);
  EXPECT_EQ(judged({{"accuracy.x.rmse", 2.1}}).exit_status(), ExitStatus::kFail);
  EXPECT_EQ(judged({{"accuracy.x.rmse", {}, 1.9}}).exit_status(), ExitStatus::kFail);
}

TEST(Checks, NeverPassWhatIsAbsentOrNotFinite) {
  const Summary summary =
      judged({{"accuracy.y.rmse", 0}, {"accuracy.z.rmse", 0}, {"accuracy.x.rsme", 0}});
  EXPECT_THAT(summary.checks, Each(Field(&CheckResult::passed, false)));
  EXPECT_EQ(summary.checks[2].note,
            R"(the run has no such metric. Did you mean "accuracy.x.rmse"?)");
}

TEST(Checks, SayWhichPartOfTheAnswersAnAbsentMetricNeeds) {
  Metrics metrics;
  const auto note_on = [&](const char* metric) { return evaluate({metric, 0}, metrics).note; };
  metrics.add("faults.echo.episodes", 1);
  EXPECT_THAT(note_on("consistency.nees_within_bounds"), HasSubstr("HIL_HAS_COVARIANCE"));
  EXPECT_THAT(note_on("consistency.nis"), HasSubstr("HIL_HAS_NIS"));
  EXPECT_THAT(note_on("faults.echo.detection_s"), HasSubstr("HIL_HAS_HEALTH"));
  EXPECT_THAT(note_on("faults.other.detection_s"), HasSubstr("no such metric"));

  metrics.add("faults.echo.undetected_episodes", 1);
  metrics.add("consistency.singular_covariances", 5);
  EXPECT_EQ(note_on("faults.echo.detection_s"),
            "the fault was not detected, or its flag was already up");
  EXPECT_EQ(note_on("consistency.nees"), "each covariance was singular");
}

TEST(Checks, OfTheBenchGiveWayToTheScenariosOwn) {
  EXPECT_EQ(judged({}, 0, 10).verdict, Verdict::kPass);
  EXPECT_EQ(judged({}, 0, 11).verdict, Verdict::kFail);
  EXPECT_EQ(judged({{"samples.lost", {}, 70}}, 0, 60).verdict, Verdict::kPass);
}

TEST(Checks, OfTimingAreInconclusiveOnABusyHost) {
  const Check timing{"timing.misses.target", {}, 0};
  EXPECT_EQ(judged({timing}, 5).exit_status(), ExitStatus::kPass);
  EXPECT_EQ(judged({timing}, 50).exit_status(), ExitStatus::kInconclusive);
  EXPECT_EQ(judged({timing, {"accuracy.x.rmse", 3}}, 50).exit_status(), ExitStatus::kFail);
  EXPECT_EQ(judged({{"accuracy.x.rmse", 1}}, 50).exit_status(), ExitStatus::kPass);
}

TEST(Checks, OfMissesAreInconclusiveInLockstepWithNoStepTime) {
  const Scenario scenario =
      still({"deadline_us=1e8", R"(checks=[{"metric":"timing.misses.target","max":0}])"});
  const Summary summary =
      run_on(scenario, *links::make_link("exec:sed -u 's/,.*/,10/'", links::Protocol::kText))
          .summary;
  EXPECT_EQ(summary.verdict, Verdict::kInconclusive);
  EXPECT_THAT(summary.reason, HasSubstr("gives no step time"));
  EXPECT_EQ(run_echo(scenario).summary.verdict, Verdict::kPass);
}

TEST(ScoredTime, IncludesBothEndsAndMustHoldASample) {
  EXPECT_EQ(run_echo(still({"score.from_s=0.1", "score.to_s=0.3"}))["samples.scored"], 21);
  EXPECT_EQ(run_echo(still({"score.from_s=5"})).summary.reason, "a check failed: samples.scored");
}

}  // namespace
}  // namespace hil::test
