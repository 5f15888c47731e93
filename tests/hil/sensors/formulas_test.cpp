#include <numbers>

#include "hil/run/session.hpp"
#include "plant_sim/error.hpp"
#include "tests/hil/sensors/simulated.hpp"
#include "tests/support/allocations.hpp"
#include "tests/support/statistics.hpp"

namespace hil::test {
namespace {

using namespace testing;
using std::numbers::pi;

Series first_of(const Settings& settings) {
  return readings_of(rising(settings)).front();
}

Series under_fault(const std::string& keys) {
  return first_of({R"(faults=[{"sensor": "y", )" + keys + "}]"});
}

TEST(Formulas, ABiasFollowsASignalThatAnotherSensorReads) {
  const auto axes = readings_of(rising(
      {R"json(signals={"excess": "heat - 25", "heat": "20 + 40*(1 - exp(-t/60)) + x*u"})json",
       R"(sensors=[{"name": "thermometer", "reads": "heat"},
                   {"name": "y", "C": [[1], [2]], "bias": ["0.1*excess", 3]}])"}));
  const auto heat = [](double t) { return 20 + 40 * (1 - std::exp(-t / 60)) + 2 * t; };
  EXPECT_THAT(axes[0], follows(heat));
  EXPECT_THAT(axes[1], follows([&](double t) { return t + 0.1 * (heat(t) - 25); }));
  EXPECT_THAT(axes[2], follows([](double t) { return 2 * t + 3; }));
}

TEST(Formulas, AFrequencyThatVariesIsIntegratedIntoItsPhase) {
  const auto chirp = [](double t) { return std::sin(2 * pi * (2 * t + 5 * t * t)); };
  for (const std::string type : {"oscillation", "vibration"}) {
    EXPECT_THAT(
        under_fault(R"("amplitude": "x", "frequency_hz": "2 + 10*x", "type": ")" + type + '"'),
        follows([&](double t) { return t + t * chirp(t); }));
  }
  EXPECT_THAT(
      first_of({R"(signals={"wave": {"type": "sine", "frequency_hz": "2 + hz", "amplitude": "u"},
                                    "hz": {"type": "table", "points": [[0, 0], [1, 10]]}})",
                R"(sensors=[{"name": "y", "reads": "wave"}])"}),
      follows([&](double t) { return 2 * chirp(t); }));
}

TEST(Formulas, EachKindOfSizeFollowsThePlant) {
  const auto expect = [](const std::string& keys, double (*expected)(double)) {
    EXPECT_THAT(under_fault(keys), follows(expected)) << keys;
  };
  expect(R"("type": "bias", "value": "x^2")", [](double t) { return t + t * t; });
  expect(R"("type": "drift", "rate": "2*x", "start_s": 0.5)",
         [](double t) { return t < 0.5 ? t : t + t * t - 0.25; });
  expect(R"("type": "scale", "factor": "1 + t")", [](double t) { return t + t * t; });
  expect(R"("type": "stuck", "value": "-x")", [](double t) { return -t; });
  expect(R"("type": "saturation", "range": "1 - t")", [](double t) { return std::min(t, 1 - t); });
  expect(R"("type": "dead_band", "width": "t < 0.5")", [](double t) { return t < 0.5 ? 0 : t; });
  expect(R"("type": "intermittent", "probability": "t >= 0.5")",
         [](double t) { return t < 0.5 ? t : NAN; });
  // A magnitude is held at zero.
  expect(R"("type": "noise", "std": "-1 - x")", [](double t) { return t; });
  expect(R"("type": "spikes", "value": 1, "probability": "x - 2")", [](double t) { return t; });
  EXPECT_THAT(first_of({R"(faults=[{"type": "disturbance", "input": "u", "value": "-u"}])"}),
              Each(0));
}

TEST(Formulas, AnExpressionOfAConstantGivesTheSameNoiseAsTheNumber) {
  const Series plain =
      first_of({"sensors.0.R=0.25", "sensors.0.bias_walk=0.5", "sensors.0.wander=1"});
  for (const std::string noise : {"R=u/8", "noise=u/4", "noise_density=u/40", "R_psd=u/800"}) {
    EXPECT_THAT(first_of({"sensors.0." + noise, "sensors.0.bias_walk=u/4", "sensors.0.wander=u/2"}),
                Pointwise(DoubleNear(1e-12), plain))
        << noise;
  }
  EXPECT_THAT(rising({"sensors.0.bias=2*pi"}).world.sensors[0].followers, IsEmpty());
  EXPECT_FALSE(rising({R"(faults=[{"type": "delay", "sensor": "y", "delay_s": "1/8"}])"})
                   .world.faults[0]
                   .has_formulas);
}

TEST(Formulas, ABodyHasItsOwnVelocityAndAcceleration) {
  // It faces north, and gains 2 m/s in each second towards the east, which is to its right.
  const auto axes = readings_of(rising(
      {R"(plant={"type": "rigid_body", "acceleration": {"east": 2}, "orientation0": [0.70710678118654757, 0, 0, 0.70710678118654757]})",
       R"json(sensors=[{"name": "a", "reads": ["vx", "vy", "ay", "yaw/deg", "hypot(east - 3, 4)"]},
                   {"name": "g", "type": "gyroscope", "bias": ["t", 0, 0]}])json",
       R"(estimator.outputs=["wx"])"}));
  EXPECT_THAT(axes[0], follows([](double) { return 0; }));
  EXPECT_THAT(axes[1], follows([](double t) { return -2 * t; }));
  EXPECT_THAT(axes[2], follows([](double) { return -2; }));
  EXPECT_THAT(axes[3], follows([](double) { return 90; }));
  EXPECT_THAT(axes[4], follows([](double t) { return std::hypot(t * t - 3, 4); }));
  EXPECT_THAT(axes[5], follows([](double t) { return t; }));
}

TEST(Formulas, TheTrueBiasHasWhatFollowsThePlant) {
  const Outcome run =
      run_echo(rising({R"(plant={"type": "rigid_body"})", R"(estimator.outputs=["wx"])",
                       R"(sensors=[{"name": "g", "type": "gyroscope", "bias": ["t", 0, 2]}])"}));
  EXPECT_THAT(run.truths(7), follows([](double t) { return t; }));
  EXPECT_THAT(run.truths(9), Each(2));
}

TEST(Formulas, ASensorOfEquationsSeesASignalAndAConstantThatAFaultChanges) {
  const auto axes = readings_of(rising(
      {R"(plant={"type": "equations", "states": ["x"], "derivatives": {"x": 1}, "constants": {"k": 2}, "definitions": {"twice": "k*x"}})",
       R"(signals={"level": {"type": "constant", "value": 5}})",
       R"(sensors=[{"name": "a", "reads": "twice + level"}, {"name": "b", "reads": "twice"}])",
       R"(faults=[{"type": "parameter", "parameter": "k", "value": 3, "start_s": 0.495}])"}));
  EXPECT_THAT(axes[1], follows([](double t) { return (t > 0.505 ? 3 : 2) * t; }));
  EXPECT_THAT(axes[0], follows([](double t) { return (t > 0.505 ? 3 : 2) * t + 5; }));
}

TEST(Formulas, AFilterTakesWhatItCanKnowOfAReading) {
  const auto errors = [](const std::string& sensor, const std::string& type) {
    return run_on(
        rising({R"(signals={"twice": "2*x"})", "plant.Q_psd=1", "estimator.type=" + type,
                R"(sensors=[{"name": "y", "R": 0.1, )" + sensor + "}]"}))["accuracy.x.rmse"];
  };
  EXPECT_EQ(errors(R"("reads": "twice")", "kalman"), errors(R"("C": 2)", "kalman"));
  EXPECT_NEAR(errors(R"("reads": "twice + 7 + t")", "extended_kalman"),
              errors(R"("C": 2)", "kalman"), 1e-5);
  for (const std::string reads : {"x + 1", "floor(x)", "x*x", "x + u"})
    EXPECT_THAT(
        refusal_of_rising({R"(sensors=[{"name": "y", "R": 1, "reads": ")" + reads + R"("}])",
                           "estimator.type=kalman"}),
        HasSubstr(R"(estimator.C: this key is required for the sensor "y")"));
  EXPECT_THAT(refusal_of_rising({R"(signals={"s": {"type": "step", "time_s": 1}})",
                                 "estimator.type=extended_kalman",
                                 R"(sensors=[{"name": "y", "R": 1, "reads": "x + s"}])"}),
              HasSubstr(R"(estimator.reads: this key is required for the sensor "y")"));
}

TEST(Formulas, AColumnOfALogIsASignalOnAnyPlant) {
  const ScratchFolder folder;
  folder.write("log.csv", "t_ms,y,heat\n5000,1,20\n5500,1,30\n6000,1,\n6500,1,50\n");
  const std::string signal = R"(signals={"heat": {"type": "log", "column": "heat")";
  EXPECT_THAT(readings_of(rising({signal + R"(, "file": "log.csv", "time": "t_ms"}})",
                                  "sensors.0.bias=heat"},
                                 folder / "s.json"))
                  .front(),
              follows([](double t) { return t + 20 + 20 * t; }));

  // Where the log has no value, the last bias stands, and a sensor has no reading.
  const auto axes = readings_of(rising(
      {signal + "}}", "rate_hz=null", "duration_s=null", R"(estimator.outputs=["y"])",
       R"(plant={"type": "replay", "file": "log.csv", "time": "t_ms", "truth": {"y": "y"}})",
       R"(sensors=[{"name": "a", "reads": "heat + y"}, {"name": "b", "columns": "y", "bias": "heat"}])"},
      folder / "s.json"));
  EXPECT_THAT(axes[0], ElementsAre(21, 31, IsNan(), 51));
  EXPECT_THAT(axes[1], ElementsAre(21, 31, 31, 51));
}

TEST(Formulas, AnInjectedFaultFollowsThePlantWithoutAllocating) {
  const Scenario scenario = rising({});
  const auto link = link_to([](const filters::Sample&, filters::Estimate&) {});
  Session session(scenario, *link);
  session.advance_to(0.2);
  session.inject(R"({"type": "bias", "sensor": "y", "value": "10*x"})");
  session.advance_to(0.5);
  EXPECT_NEAR(session.signal("sensor.y.0"), 11 * session.signal("t"), 1e-6);

  const Scenario busy = load_scenario(
      in_source("scenarios/field/rpm-sweep.json"),
      {"sensors.0.bias=rpm", "sensors.0.bandwidth_hz=50", "sensors.0.bias_instability=1"});
  sim::Simulator simulator(busy.world, 1);
  std::array<double, 2> values{};
  EXPECT_EQ(allocations_during([&] { simulator.step(std::span(values).first(1), {}, values); }), 0);
}

TEST(Formulas, AMistakeIsNamedWithItsPlace) {
  for (const auto& [setting, cause] : std::initializer_list<std::pair<const char*, const char*>>{
           {"sensors.0.bias=2*xx", R"(sensors.0.bias: column 3: unknown name "xx")"},
           {R"(signals={"a": "b", "b": "a"})", "the definitions form a cycle: a -> b -> a"},
           {R"(signals={"unused": "1 +"})", "signals.unused: column 4: expected"},
           {R"(signals={"x": 1})", R"(signals.x: the plant already has something of the name "x")"},
           {"sensors.0.bias_spread=x", "sensors.0.bias_spread: it is drawn once for each run"},
           {R"(sensors.0.bias=["x", "x"])", "must be one value or a list of 1, but is a list of 2"},
           {"sensors.0.reads=x", R"(give it or "C", not both)"},
           {R"(faults=[{"type": "delay", "sensor": "y", "delay_s": "x"}])",
            "faults.0.delay_s: this key cannot follow the plant"},
           {R"(faults=[{"type": "time_offset", "offset_s": 4290}])", R"("uptime_s")"}})
    EXPECT_THAT(refusal_of_rising({setting}), HasSubstr(cause));
  EXPECT_THAT(
      message_of<sim::PlantError>([] { first_of({"sensors.0.bias=1 + sqrt(0.255 - x)"}); }),
      HasSubstr(R"(at 0.26 s, s.json: sensors.0.bias: column 5: "sqrt" of -0.005 is not finite)"));
}

}  // namespace
}  // namespace hil::test
