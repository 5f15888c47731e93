#include "tests/hil/bench.hpp"

namespace hil::test {
namespace {

using namespace testing;

/// A fault from sample 30 to 39, and a target whose error and flag are given for each sample.
Outcome scripted(const std::function<double(int)>& error, const std::function<bool(int)>& flag,
                 Settings settings = {}) {
  settings.insert(
      settings.begin(),
      {"link.values=binary64",
       R"(faults=[{"name":"f","type":"bias","sensor":"y","value":1,"start_s":0.3,"end_s":0.4}])"});
  return run_on(still(settings),
                *link_to([&, k = 0](const filters::Sample&, filters::Estimate& estimate) mutable {
                  estimate.outputs[0] = 10 + error(k);
                  estimate.health = flag(k++);
                }));
}

/// It is 1 as a rule. From 50 at the fault's last sample it rises once more, and then halves.
double led_astray(int k) {
  if (k < 30) return k % 2 == 0 ? 1 : -1;
  return k < 40 ? -50 : std::max(64 * std::pow(0.5, k - 40), 1.0);
}

bool never(int /*k*/) {
  return false;
}

TEST(FaultScores, GiveThePeakAndTheTimesToDetectionAndRecovery) {
  const Outcome run = scripted(led_astray, [](int k) { return k >= 34 && k < 70; });
  EXPECT_EQ(run["faults.f.peak_error"], 64);
  EXPECT_EQ(run["faults.f.peak_errors.x"], 64);
  EXPECT_NEAR(run["faults.f.detection_s"], 0.04, 1e-12);
  EXPECT_NEAR(run["faults.f.recovery_s"], 0.05, 1e-12) << "2 is the first error within 3";
  EXPECT_EQ(run["false_alarms.count"], 0) << "a flag may linger";
  EXPECT_NEAR(scripted(led_astray, never, {"score.recovery_band.x=20"})["faults.f.recovery_s"],
              0.02, 1e-12);
}

TEST(FaultScores, NeverPassWhatWasNotDetectedOrRecoveredFrom) {
  const Outcome run = scripted(
      [](int k) { return k < 30 ? 1 : 9; }, never,
      {R"(checks=[{"metric":"faults.f.detection_s","max":100},{"metric":"faults.f.recovery_s","max":100}])"});
  EXPECT_THAT(run.summary.checks, Each(Field(&CheckResult::passed, false)));
  EXPECT_EQ(run["faults.f.undetected_episodes"], 1);
}

TEST(FaultScores, AnErrorThatOnlyCrossesItsBandHasNotRecovered) {
  const Outcome run = scripted([](int k) { return k < 30 || k == 45 || k >= 60 ? 1 : 9; }, never);
  EXPECT_NEAR(run["faults.f.recovery_s"], 0.2, 1e-12);
}

TEST(FaultScores, NeitherTheNextEpisodeNorTheEndOfTheRunIsARecovery) {
  const Outcome periodic =
      scripted([](int k) { return k < 30 ? 1 : 9; }, never,
               {"faults.0.end_s=null", "faults.0.period_s=0.3", "faults.0.duration_s=0.2"});
  EXPECT_EQ(periodic["faults.f.recovery_s"], HUGE_VAL);
  const Outcome late = scripted([](int k) { return k < 30 || k > 90 ? 1 : 9; }, never);
  EXPECT_EQ(late["faults.f.recovery_s"], HUGE_VAL) << "nine answers are one too few";
}

TEST(FaultScores, MeasureARecoveryAgainstWhatIsUsualUnderAFaultThatIsAlwaysOn) {
  const std::string hum = R"(faults.1={"name":"hum","type":"noise","sensor":"y","std":1})";
  EXPECT_NEAR(scripted(led_astray, never, {hum})["faults.f.recovery_s"], 0.05, 1e-12);
  const Outcome ended = scripted(led_astray, never, {hum, "faults.1.end_s=0.42"});
  EXPECT_NEAR(ended["faults.f.recovery_s"], 0.05, 1e-12);
  EXPECT_FALSE(ended.summary.metrics.find("faults.hum.recovery_s"));
}

TEST(FaultScores, CountAlarmsOutsideAnyFault) {
  const Outcome run =
      scripted(led_astray, [](int k) { return k == 5 || k == 6 || k == 35 || k == 90; });
  EXPECT_EQ(run["false_alarms.count"], 2);
  EXPECT_EQ(run["false_alarms.samples"], 3);
}

TEST(FaultScores, AFlagThatLingersOnASlowSensorIsNoFalseAlarm) {
  const Outcome run =
      scripted([](int /*k*/) { return 1; }, [](int k) { return k % 5 == 0 && k >= 30 && k <= 80; },
               {"sensors.0.rate_hz=20"});
  EXPECT_EQ(run["false_alarms.count"], 0);
}

TEST(FaultScores, TakeTheWorstEpisode) {
  const Outcome run = scripted(
      [](int /*k*/) { return 1; }, [](int k) { return k == 31 || k == 53 || k == 70 || k == 92; },
      {"faults.0.end_s=null", "faults.0.period_s=0.2", "faults.0.duration_s=0.05"});
  EXPECT_EQ(run["faults.f.episodes"], 4);
  EXPECT_EQ(run["faults.f.undetected_episodes"], 0);
  EXPECT_NEAR(run["faults.f.detection_s"], 0.03, 1e-12);
}

}  // namespace
}  // namespace hil::test
