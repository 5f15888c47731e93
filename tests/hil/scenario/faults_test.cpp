#include <fmt/format.h>

#include "hil/error.hpp"
#include "hil/text/spelling.hpp"
#include "tests/hil/every_estimator.hpp"
#include "tests/support/errors.hpp"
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

TEST(Faults, OfAKnownShapeHaveThatShape) {
  const auto near = [](double third, double fourth) {
    return Pointwise(NanSensitiveDoubleNear(1e-5),
                     std::vector<double>{10, 11, third, fourth, 14, 15});
  };
  EXPECT_THAT(ramp_with(R"("type":"drift","rate":50)"), near(12, 13.5));
  EXPECT_THAT(ramp_with(R"("type":"scale","factor":-2)"), near(-24, -26));
  EXPECT_THAT(ramp_with(R"("type":"stuck","value":7)"), near(7, 7));
  EXPECT_THAT(ramp_with(R"("type":"delay","delay_s":0.02)"), near(10, 11));
  EXPECT_THAT(ramp_with(R"("type":"saturation","range":11.5)"), near(11.5, 11.5));
  EXPECT_THAT(ramp_with(R"("type":"saturation","range":[20,30])"), near(20, 20));
  EXPECT_THAT(ramp_with(R"("type":"quantisation","resolution":5)"), near(10, 15));
  EXPECT_THAT(ramp_with(R"("type":"dead_band","width":14.5)"), near(0, 0));
  EXPECT_THAT(ramp_with(R"("type":"oscillation","amplitude":3,"frequency_hz":25)"), near(12, 16));
  EXPECT_THAT(ramp_with(R"("type":"nan")"), near(NAN, NAN));
  EXPECT_THAT(ramp_with(R"("type":"infinity","sign":-1)"), near(-HUGE_VAL, -HUGE_VAL));
}

Outcome still_with(const std::string& keys, Settings settings = {}) {
  settings.insert(settings.begin(), {"duration_s=400", R"(faults=[{"name":"f",)" + keys + "}]"});
  return run_echo(still(settings));
}

std::vector<double> errors_with(const std::string& keys) {
  return still_with(R"("sensor":"y",)" + keys, {"plant.x0=0"}).readings(0);
}

double lagged_mean(const std::vector<double>& values, int lag) {
  return std::inner_product(values.begin() + lag, values.end(), values.begin(), 0.0) /
         static_cast<double>(values.size());
}

TEST(Faults, NoiseMayHaveHeavyTailsOrAColour) {
  // Student's t with 3 degrees passes 4·√3 with the probability 0.00617. Gauss passes 4 with
  // 0.00006.
  EXPECT_NEAR(std::ranges::count_if(errors_with(R"("type":"noise","std":1,"degrees":3)"),
                                    [](double e) { return std::abs(e) > 4; }),
              247, 50);
  const std::vector<double> coloured =
      errors_with(R"("type":"noise","std":2,"correlation_s":0.05)");
  EXPECT_NEAR(lagged_mean(coloured, 0), 4, 0.25);
  EXPECT_NEAR(lagged_mean(coloured, 5) / lagged_mean(coloured, 0), std::exp(-1), 0.03);
}

TEST(Faults, ARandomWalkGrowsWithTheRootOfTime) {
  const std::vector<double> walk = errors_with(R"("type":"random_walk","std":3)");
  std::vector<double> each_second;
  for (std::size_t k = 100; k < walk.size(); k += 100)
    each_second.push_back(walk[k] - walk[k - 100]);
  EXPECT_NEAR(std::sqrt(lagged_mean(each_second, 0)), 3, 0.35);
}

TEST(Faults, SpikesComeWithTheirProbabilityAndEitherSign) {
  const std::vector<double> errors = errors_with(R"("type":"spikes","value":9,"probability":0.1)");
  EXPECT_NEAR(std::ranges::count(errors, 9), 2000, 150);
  EXPECT_NEAR(std::ranges::count(errors, -9), 2000, 150);
}

TEST(Faults, AnIntermittentSensorLosesItsShareInBursts) {
  const Outcome run =
      still_with(R"("sensor":"y","type":"intermittent","probability":0.2,"burst":4)");
  double bursts = 0;
  for (std::size_t k = 1; k < run.records.size(); ++k)
    bursts += run.records[k - 1].sample.has(0) && !run.records[k].sample.has(0);
  EXPECT_NEAR(run["faults.f.samples_affected"], 8000, 500);
  EXPECT_NEAR(run["faults.f.samples_affected"] / bursts, 4, 0.25);
}

TEST(Faults, ASlowRateKeepsEachFourthReading) {
  const Outcome run = still_with(R"("sensor":"y","type":"slow_rate","rate_hz":25,"start_s":0.01)",
                                 {"duration_s=0.1"});
  EXPECT_THAT(run.column([](const Record& record) { return record.sample.present; }),
              ElementsAre(1, 1, 0, 0, 0, 1, 0, 0, 0, 1));
}

std::vector<double> three_axes_with(const std::string& faults) {
  return run_echo(
             still({"duration_s=0.01", "sensors.0.C=[[1],[2],[3]]", "faults=[" + faults + "]"}))
      .records[0]
      .sample.readings;
}

TEST(Faults, MixAxesActOnOneAndStack) {
  EXPECT_THAT(three_axes_with(R"({"sensor":"y","type":"swapped_axes","order":[1,2,0]})"),
              ElementsAre(20, 30, 10));
  EXPECT_THAT(three_axes_with(R"({"sensor":"y","type":"misalignment","rotation_deg":[0,0,90]})"),
              ElementsAre(-20, 10, 30));
  EXPECT_THAT(three_axes_with(
                  R"({"sensor":"y","type":"misalignment","matrix":[[1,0.5,0],[0,1,0],[0,0,1]]})"),
              ElementsAre(20, 20, 30));
  EXPECT_THAT(three_axes_with(R"({"sensor":"y","type":"dropout","axis":2})"),
              ElementsAre(10, 20, IsNan()));
  EXPECT_THAT(
      three_axes_with(
          R"({"sensor":"y","type":"bias","axis":1,"value":1}, {"sensor":"y","type":"scale","factor":[1,2,3]})"),
      ElementsAre(10, 42, 90));
}

TEST(Faults, ActOnAReplayToo) {
  const ScratchFolder folder;
  const Outcome run = run_echo(parse_scenario(
      R"({"plant": {"type": "replay", "file": "r.csv", "time": "t", "truth": {"x": "y"}},
    "sensors": [{"name": "y", "columns": "y"}], "estimator": {"type": "external"},
    "faults": [{"type": "drift", "sensor": "y", "rate": 1, "when": {"state": "x", "above": 1.5}}]})",
      folder.write("r.csv", "t,y\n0,1\n1,2\n2,3\n5,4\n")));
  EXPECT_THAT(run.readings(0), ElementsAre(1, 2, 4, 8));
}

/// The target's time less the true one.
std::vector<double> stamp_errors_with(const std::string& keys) {
  std::vector<double> errors;
  run_on(still({"duration_s=100", "faults=[{" + keys + "}]"}),
         *link_to([&](const filters::Sample& sample, filters::Estimate&) {
           errors.push_back(sample.time_s - static_cast<double>(errors.size()) / 100);
         }));
  return errors;
}

TEST(Faults, FalsifyTheTimeStampAlone) {
  EXPECT_THAT(stamp_errors_with(R"("type":"time_offset","offset_s":-0.25)"),
              Each(DoubleNear(-0.25, 1e-6)));
  EXPECT_NEAR(stamp_errors_with(R"("type":"time_skew","ppm":200,"start_s":10)")[6000], 50 * 200e-6,
              1e-6);
  EXPECT_NEAR(std::sqrt(lagged_mean(stamp_errors_with(R"("type":"time_jitter","std_s":0.002)"), 0)),
              0.002, 5e-5);
  const Outcome slow = still_with(R"("type":"time_offset","offset_s":1,"sensor":"y")",
                                  {"duration_s=1", "sensors.0.rate_hz=10"});
  EXPECT_EQ(slow["faults.f.samples_affected"], 10);
  EXPECT_EQ(slow.records[10].sample.time_s, 0.1);
}

std::vector<double> truth_with(const std::string& faults, Settings settings = {}) {
  settings.insert(settings.end(), {"duration_s=0.06", "faults=[" + faults + "]"});
  return run_echo(still(settings)).truths(0);
}

TEST(Faults, ChangeThePlantsParametersForTheirTime) {
  const std::string doubling =
      R"({"type":"parameter","parameter":"A","value":2,"start_s":0.01,"end_s":0.03})";
  EXPECT_THAT(truth_with(doubling), ElementsAre(10, 10, 20, 40, 40, 40));
  EXPECT_THAT(
      truth_with(
          doubling +
          R"(,{"type":"parameter","parameter":"A","factor":-1,"start_s":0.02,"end_s":0.04})"),
      ElementsAre(10, 10, 20, -40, 40, 40));
  EXPECT_THAT(truth_with(R"({"type":"parameter","parameter":"Q","value":1,"start_s":0.04})"),
              ElementsAre(10, 10, 10, 10, 10, Ne(10)));
}

TEST(Faults, DisturbThePlantUnseenByTheTarget) {
  EXPECT_THAT(
      truth_with(
          R"({"type":"disturbance","state":"x","value":3,"start_s":0.02,"duration_s":0.02})"),
      ElementsAre(10, 10, 10, 13, 16, 16));
  // x' = −50·x + 2·3
  EXPECT_NEAR(
      truth_with(R"({"type":"disturbance","input":"u1","value":3})",
                 {"plant.type=continuous", "plant.A=-50", "plant.B=2", "plant.inputs=[0]"})[5],
      0.12 + (10 - 0.12) * std::exp(-2.5), 1e-12);
}

TEST(Faults, ActOnARigidBody) {
  const Outcome run = run_echo(parse_scenario(
      R"({"rate_hz": 100, "duration_s": 2.01, "plant": {"type": "rigid_body", "inputs": [0, 0, 1]},
    "sensors": [{"name": "y", "type": "gyroscope"}], "estimator": {"type": "external", "outputs": ["wx"]},
    "faults": [{"type": "parameter", "parameter": "inertia", "value": 4, "start_s": 1}, {"type": "disturbance", "state": "wz", "value": 0.5}]})",
      "body.json"));
  EXPECT_NEAR(run.truths(6).back(), 1 + 0.25 + 2 * 0.5, 1e-9);
}

std::vector<int> touched_with(const std::string& trigger, const std::string& duration_s = "0.12") {
  const Outcome run = still_with(R"("sensor":"y","type":"bias","value":1,)" + trigger,
                                 {"duration_s=" + duration_s, "plant.B=1", "plant.inputs=[1]"});
  std::vector<int> touched;
  for (const Record& record : run.records) {
    if (record.faults != 0) touched.push_back(static_cast<int>(record.sample.index));
  }
  return touched;
}

TEST(Triggers, GoByDurationPeriodOrTruth) {
  EXPECT_THAT(touched_with(R"("start_s":0.01,"duration_s":0.02)"), ElementsAre(1, 2));
  EXPECT_THAT(touched_with(R"("start_s":0.01,"period_s":0.03,"duration_s":0.02,"end_s":0.08)"),
              ElementsAre(1, 2, 4, 5, 7));
  EXPECT_THAT(touched_with(R"("period_s":0.05)"), ElementsAre(0, 5, 10));
  EXPECT_THAT(touched_with(R"("when":{"state":"x","above":12.5,"below":15.5})"),
              ElementsAre(3, 4, 5));
  EXPECT_THAT(touched_with(R"("when":{"state":"x","above":12.5},"duration_s":0.02)"),
              ElementsAre(3, 4));
}

TEST(Triggers, ArriveAsAPoissonProcess) {
  const std::vector<int> arrivals = touched_with(R"("mean_interval_s":0.5)", "1000");
  EXPECT_NEAR(arrivals.size(), 2000, 150);
  double long_gaps = 0;
  for (std::size_t i = 1; i < arrivals.size(); ++i) long_gaps += arrivals[i] - arrivals[i - 1] > 50;
  EXPECT_NEAR(long_gaps / arrivals.size(), std::exp(-1), 0.04);
}

TEST(Faults, LeaveNoEstimatorAtNan) {
  for (const Scenario& sound : every_estimator("2")) {
    Settings settings{"faults=[]", "checks=null"};
    for (const links::SensorChannel& sensor : sound.plan.sensors) {
      for (const char* kind : {R"("nan","start_s":0)", R"("infinity","start_s":0.5)",
                               R"("infinity","sign":-1,"axis":0,"start_s":1)"}) {
        settings.push_back(fmt::format(R"(faults.{}={{"sensor":"{}","duration_s":0.1,"type":{}}})",
                                       settings.size() - 2, sensor.name, kind));
      }
    }
    const Outcome run = run_on(parse_scenario(sound.json, "", settings));
    EXPECT_EQ(run["samples.invalid"], 0) << sound.json;
    EXPECT_EQ(run["samples.answered"], sound.plan.samples);
  }
}

TEST(Faults, ThatMakeNoSenseAreRefused) {
  const auto refusal = [](const std::string& keys) {
    return message_of<InputError>([&] { still({"faults=[{" + keys + "}]"}); });
  };
  EXPECT_THAT(refusal(R"("type":"bias","sensor":"y","value":1,"axis":1)"),
              EndsWith("faults.0.axis: this sensor's axes are 0 to 0"));
  EXPECT_THAT(refusal(R"("type":"link_loss","probability":20)"),
              EndsWith("faults.0.probability: must be from 0 to 1"));
  EXPECT_THAT(refusal(R"("type":"quantization","sensor":"y")"),
              EndsWith(R"(Did you mean "quantisation"?)"));
  EXPECT_THAT(refusal(R"("type":"parameter","parameter":"x0","value":1)"),
              HasSubstr(R"("x0" cannot be changed)"));
  EXPECT_THAT(refusal(R"("type":"parameter","parameter":"A","value":[1,2])"),
              HasSubstr("faults.0: plant.A: must be square"));
  EXPECT_THAT(refusal(R"("type":"link_cut","when":{"state":"x"})"),
              EndsWith("a condition needs above, below or both"));
}

TEST(Faults, EachHaveARowInTheManual) {
  const std::string manual = text_of(in_source("docs/faults.md"));
  Words types{"parameter", "disturbance", "target_reset", "node_loss"};
  for (const sim::FaultType& type : sim::fault_types()) types.push_back(type.name);
  for (const LinkFaultType& type : link_fault_types()) types.push_back(type.name);
  for (const std::string_view type : types)
    EXPECT_THAT(manual, HasSubstr(fmt::format("\n| `{}` |", type)));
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
      shipped("three-sensors", {"duration_s=1",
                                R"(faults=[{"sensor":"s2","type":"noise","std":1,"end_s":0.5},
 {"sensor":"s2","type":"spikes","value":1,"probability":0.5,"mean_interval_s":0.01,"end_s":0.5},
 {"type":"link_loss","probability":0.1}, {"type":"time_jitter","std_s":1e-4},)" +
                                    noisy_s3 + "]"}));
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
