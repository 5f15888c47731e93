#include "tests/hil/bench.hpp"

namespace hil::test {
namespace {

using namespace testing;

/// observer.json with no noise, from an error of 1 in x1.
Outcome observe_without_noise(const std::string& estimator, const Settings& more = {}) {
  Settings settings{"duration_s=12",         "plant.Q_psd=0",        "sensors.0.R_psd=0",
                    "compare=null",          "link.values=binary64", "score.from_s=10",
                    "estimator=" + estimator};
  settings.insert(settings.end(), more.begin(), more.end());
  return run_on(shipped("observer", settings));
}

double error_at(const Outcome& run, int sample) {
  return run.records[sample].truth[0] - run.records[sample].answer.outputs[0];
}

TEST(Luenberger, ErrorDecaysAsItsDoublePoleSays) {
  for (const char* keys :
       {R"({"type":"luenberger","poles":[-2,-2]})", R"({"type":"luenberger","gain":[4,3]})"}) {
    const Outcome run = observe_without_noise(keys);
    EXPECT_NEAR(error_at(run, 200), (1 + 2) * std::exp(-2), 0.005);
    EXPECT_LT(run["accuracy.x1.max_abs"], 1e-6) << "the input must leave no error";
  }
}

TEST(Luenberger, OfReducedOrderDecaysAtItsOnePole) {
  const Outcome run =
      observe_without_noise(R"({"type":"luenberger","order":"reduced","poles":[-3]})");
  EXPECT_NEAR(error_at(run, 200), std::exp(-3), 1e-4);
  EXPECT_LT(run["accuracy.x1.max_abs"], 1e-4);
  EXPECT_LT(run["accuracy.x2.max_abs"], 1e-12);
}

TEST(Luenberger, OfTxIsScoredAgainstTx) {
  for (const char* keys :
       {R"({"type":"luenberger","F":-3,"gain":6})", R"({"type":"luenberger","T":[[-1,3]]})"}) {
    const Outcome run = observe_without_noise(keys);
    const Record& last = run.records.back();
    EXPECT_NEAR(last.answer.outputs.at(0), -last.truth[0] + 3 * last.truth[1], 1e-4);
    EXPECT_LT(run["accuracy.z1.max_abs"], 1e-4);
  }
}

TEST(Luenberger, CoastsThroughADropoutAndCopesWithASlowSensor) {
  const Outcome run = observe_without_noise(
      R"({"type":"luenberger","poles":[[-2,1],[-2,-1]]})",
      {"sensors.0.rate_hz=20", R"(faults=[{"sensor":"y","type":"dropout","start_s":9}])"});
  EXPECT_LT(run["accuracy.x1.max_abs"], 1e-6);
}

TEST(Luenberger, OnADiscretePlantIsDeadBeat) {
  const Settings discrete{"plant.type=discrete", "plant.A=[[1,0],[0.1,0.5]]", "plant.Q_psd=null"};
  EXPECT_NEAR(
      error_at(observe_without_noise(R"({"type":"luenberger","poles":[0,0]})", discrete), 2), 0,
      1e-12);
  EXPECT_NEAR(error_at(observe_without_noise(
                           R"({"type":"luenberger","order":"reduced","poles":[0]})", discrete),
                       1),
              0, 1e-12);
}

TEST(Luenberger, HasTheErrorsOfItsLyapunovEquationAndLosesToTheOptimalGain) {
  // By hand, for the gains [4, 3] and [4, 2].
  const Outcome run =
      run_on(shipped("observer", {"duration_s=4000", "rate_hz=50", "score.from_s=5"}));
  EXPECT_NEAR(run.mean_square("x1"), 3.125, 0.2);
  EXPECT_NEAR(run.mean_square("x2"), 0.53125, 0.04);
  EXPECT_NEAR(std::pow(run["compare.optimal.accuracy.x1.rmse"], 2), 3, 0.2);
  EXPECT_LT(run["compare.optimal.accuracy.x1.rmse"], run["accuracy.x1.rmse"]);
  EXPECT_NEAR(run["consistency.nees"], 2, 0.1);
}

TEST(KalmanBucy, RunsItsScheduleAndThenAgreesWithTheDiscreteFilter) {
  const Outcome run = run_on(shipped(
      "oscillator", {"link.values=binary64", R"(compare.discrete={"type":"kalman","P0":0})"}));
  // The first correction is the first pulse's gain, times one period, times the reading.
  const Record& first = run.records.front();
  EXPECT_NEAR(first.answer.outputs[1] / first.sample.readings[0] * 200, 0.096302, 2e-4);
  EXPECT_NEAR(run.records.back().answer.outputs[1], run.records.back().compared[0].outputs[1],
              0.01);
}

TEST(KalmanBucy, HasTheKnownVariance) {
  const Outcome run = run_on(shipped(
      "hinf-optimal", {"duration_s=600", "rate_hz=400",
                       R"(estimator={"type":"kalman_bucy","L":[1,1,-1]})", "compare=null"}));
  EXPECT_NEAR(run.mean_square("z1") / 1308.62, 1, 0.1);
}

}  // namespace
}  // namespace hil::test
