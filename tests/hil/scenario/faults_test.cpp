#include "tests/hil/bench.hpp"
#include "tests/support/statistics.hpp"

namespace hil::test {
namespace {

using namespace testing;

/// The readings of samples 0 to 5, whose truth is 10, 11, ..., with the fault on samples 2 and 3.
std::vector<double> ramp_with(const std::string& keys) {
  const Outcome run = run_echo(
      still({"duration_s=0.06", "plant.B=1", "plant.inputs=[1]",
             R"(faults=[{"name":"f","sensor":"y","start_s":0.02,"end_s":0.04,)" + keys + "}]"}));
  EXPECT_EQ(run["faults.f.samples_affected"], 2);
  return run.readings(0);
}

TEST(Faults, BiasAddsItsValue) {
  EXPECT_THAT(ramp_with(R"("type":"bias","value":100)"), ElementsAre(10, 11, 112, 113, 14, 15));
}

TEST(Faults, StuckHoldsTheLastGoodReading) {
  EXPECT_THAT(ramp_with(R"("type":"stuck")"), ElementsAre(10, 11, 11, 11, 14, 15));
}

TEST(Faults, DropoutSendsNone) {
  EXPECT_THAT(ramp_with(R"("type":"dropout")"), ElementsAre(10, 11, IsNan(), IsNan(), 14, 15));
}

TEST(Faults, NoiseHasItsDeviation) {
  const Outcome run =
      run_echo(still({"duration_s=400", R"(faults=[{"sensor":"y","type":"noise","std":3}])"}));
  EXPECT_NEAR(run["accuracy.x.rmse"], 3, 0.05);
  EXPECT_EQ(run["faults.noise_y.samples_affected"], 40'000);
}

TEST(Faults, ChangeNoOtherNoise) {
  const std::string noisy_s3 = R"({"sensor":"s3","type":"noise","std":1})";
  const Outcome before =
      run_on(shipped("three-sensors", {"duration_s=1", "faults=[" + noisy_s3 + "]"}));
  const Outcome after = run_on(
      shipped("three-sensors",
              {"duration_s=1",
               R"(faults=[{"sensor":"s2","type":"noise","std":1,"end_s":0.5},)" + noisy_s3 + "]"}));
  EXPECT_EQ(after.truths(0), before.truths(0));
  EXPECT_EQ(after.readings(0), before.readings(0));
  EXPECT_EQ(after.readings(2), before.readings(2));
  EXPECT_NE(after.readings(1)[499], before.readings(1)[499]);
  EXPECT_EQ(after.readings(1)[500], before.readings(1)[500]);
}

TEST(Faults, ThatTouchNothingFailTheRun) {
  const Outcome run =
      run_echo(still({R"(faults=[{"name":"late","sensor":"y","type":"stuck","start_s":5}])"}));
  EXPECT_EQ(run.summary.verdict, Verdict::kFail);
  EXPECT_EQ(run.summary.reason, "a check failed: faults.late.samples_affected");
}

}  // namespace
}  // namespace hil::test
