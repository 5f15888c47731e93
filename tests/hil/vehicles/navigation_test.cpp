#include <nlohmann/json.hpp>

#include "hil/json/json.hpp"
#include "tests/hil/vehicles/vehicles.hpp"

namespace hil::test {
namespace {

using namespace testing;

Metrics navigate(const std::string& test, const Settings& settings = {}) {
  return run(shipped("navigation/" + test, settings), *links::make_native_link()).metrics;
}

/// The suite's sensors and one of each other type, of which the filter uses those that are named.
Settings aided_by(const std::string& aids) {
  Json sensors = read_json_file(in_source("scenarios/navigation/_base.json"))["sensors"];
  for (const char* type : {"position", "airspeed", "rangefinder", "odometer"})
    sensors.push_back({{"name", type}, {"type", type}, {"rate_hz", 10}, {"R", 0.01}});
  return {"sensors=" + sensors.dump(), "estimator.aids=" + aids};
}

TEST(Navigation, IsConsistentOver100SeedsOfTheFlight) {
  const ScratchFolder folder;
  ASSERT_EQ(run_hil({"sweep", in_source("scenarios/flight.json"), "--seeds", "100", "--out",
                     folder.path(), "--overwrite"})
                .status,
            0);
  // The χ² bounds at 99% for the mean of 100 values of nine degrees of freedom.
  EXPECT_THAT(read_json_file(folder / "sweep.json")["points"][0]["consistency"]["nees"]["mean"]
                  .get<double>(),
              AllOf(Gt(7.94), Lt(10.13)));
}

TEST(Navigation, FindsItsHeadingWithNoMagnetometerAtRestAndUnderWay) {
  for (const char* aids : {R"(["gnss"])", R"(["position"])"}) {
    for (const char* test : {"nominal", "motion-fixed-wing", "motion-car"})
      EXPECT_LT(navigate(test, aided_by(aids)).at("accuracy.orientation.heading_rmse_deg"), 4)
          << test << aids;
    for (const char* yaw_deg : {"20", "110", "200", "290"}) {
      const Settings sideways{
          fmt::format(R"(plant.waypoints=[{{"time_s": 0, "position": [0, 0, 9], "yaw_deg": {}}},
          {{"time_s": 10, "position": [80, 0, 9]}}, {{"time_s": 20, "position": [80, 60, 9]}},
          {{"time_s": 30, "position": [0, 0, 9]}}, {{"time_s": 40, "position": [70, 0, 9]}}])",
                      yaw_deg),
          "duration_s=40"};
      EXPECT_LT(navigate("nominal", aided_by(aids) + sideways)
                    .at("accuracy.orientation.heading_rmse_deg"),
                8)
          << yaw_deg << aids;
    }
  }
}

TEST(Navigation, EachAidHoldsWhatItMeasures) {
  EXPECT_LT(
      navigate("nominal", aided_by(R"(["baro", "mag"])")).at("accuracy.position.vertical_rmse"),
      0.5);
  EXPECT_LT(navigate("nominal", aided_by(R"(["rangefinder"])")).at("accuracy.v_up.rmse"), 0.1);
  EXPECT_LT(navigate("nominal", aided_by("[]")).at("accuracy.orientation.inclination_rmse_deg"), 4);
  EXPECT_LT(navigate("motion-car", aided_by(R"(["odometer", "mag"])"))
                .at("accuracy.position.horizontal_max"),
            3);
  // With no fix, the velocity is off by the wind of 5 m/s, and by little more.
  EXPECT_LT(navigate("motion-fixed-wing", aided_by(R"(["airspeed", "mag", "baro"])"))
                .at("accuracy.velocity.rmse"),
            7);
}

TEST(Navigation, ChangesToASecondGyroscopeWhenTheFirstFreezes) {
  Json sensors = read_json_file(in_source("scenarios/navigation/_base.json"))["sensors"];
  const std::string alone = "sensors=" + sensors.dump();
  sensors.push_back(sensors[0]);
  sensors.back().update(
      {{"name", "spare"}, {"bias", {-0.02, 0.01, 0.03}}, {"mounting_deg", {0, 90, 0}}});
  const std::string both = "sensors=" + sensors.dump();
  const char* kError = "accuracy.orientation.total_rmse_deg";
  for (const char* fault :
       {R"("type": "stuck")", R"("type": "stuck", "axis": 2)", R"("type": "dropout")"}) {
    const std::string frozen =
        fmt::format(R"(faults=[{{"name": "f", {}, "sensor": "gyro", "start_s": 36}}])", fault);
    EXPECT_GT(navigate("nominal", {alone, frozen}).at(kError), 3) << fault;
    const Metrics metrics = navigate("nominal", {both, frozen});
    EXPECT_LT(metrics.at(kError), 1) << fault;
    EXPECT_LT(metrics.at("faults.f.detection_s"), 2) << fault;
  }
  // Neither a frozen spare nor a first one that repeats its coarse counts is taken for that fault.
  for (const char* odd : {R"(faults=[{"type": "stuck", "sensor": "spare", "start_s": 36}])",
                          "sensors.0.resolution=0.01"}) {
    const Metrics metrics = navigate("nominal", {both, odd});
    EXPECT_LT(metrics.at(kError), 1.5) << odd;
    EXPECT_EQ(metrics.at("false_alarms.count"), 0) << odd;
  }
}

TEST(Navigation, DriftsLessOnWheelsEvenWithAnImuThatIsFittedAskew) {
  const Settings outage{R"(estimator.aids=["gnss"])",
                        R"(faults=[{"type": "dropout", "sensor": "gnss", "start_s": 65}])",
                        "sensors.0.R_psd=1e-6", "score.from_s=65"};
  const char* kDrift = "accuracy.position.horizontal_max";
  const double free = navigate("motion-car", outage).at(kDrift);
  const Settings on_wheels = outage + Settings{"estimator.has_wheels=true"};
  EXPECT_LT(navigate("motion-car", on_wheels).at(kDrift), 0.7 * free);
  // This cross-axis matrix is a yaw of 0.04 rad, of which the filter is not told.
  const Settings askew{"sensors.0.cross_axis=[[0, 0.04, 0], [-0.04, 0, 0], [0, 0, 0]]",
                       "sensors.1.cross_axis=[[0, 0.04, 0], [-0.04, 0, 0], [0, 0, 0]]"};
  EXPECT_LT(navigate("motion-car", on_wheels + askew).at(kDrift), 0.7 * free);
}

TEST(Navigation, HoldsStillInAnOutageAtRestButNotWhileItCruises) {
  const auto drift = [](double end_m, const Settings& more = {}) {
    const Settings straight{
        fmt::format(
            R"(plant.waypoints=[{{"time_s": 0, "position": [0, 0, 9]}}, {{"time_s": 1000, "position": [{}, 0, 9]}}])",
            end_m),
        "duration_s=60", R"(faults=[{"type": "dropout", "sensor": "gnss", "start_s": 30}])"};
    return navigate("motion-car", straight + more).at("accuracy.velocity.rmse");
  };
  EXPECT_LT(drift(0.001), 0.05);
  EXPECT_GT(drift(0.001, {"estimator.rest_rate=0"}), 0.1);
  EXPECT_LT(drift(5000), 1);
}

TEST(Navigation, TakesADelayOfItsOwnForTheVelocity) {
  const auto error = [](const char* delays) {
    return navigate("nominal", {delays, "sensors.4.latency_s=0.5",
                                "sensors.4.R=[100, 100, 100, 0.01, 0.01, 0.01]"})
        .at("accuracy.velocity.rmse");
  };
  EXPECT_LT(error(R"(estimator.velocity_delay_s={"gnss": 0.5})"),
            error(R"(estimator.delay_s={"gnss": 0.1})") / 2);
}

TEST(Navigation, AllowsForLeverArmsMountingsAndDelays) {
  const Settings awkward{
      "sensors.0.mounting_deg=[180, 0, 90]",
      "sensors.1.mounting_deg=[180, 0, 90]",
      "sensors.1.position=[-1, 0.5, 0.3]",
      "sensors.2.mounting_deg=[10, 20, 30]",
      "sensors.4.position=[2, -1, 3]",
      "sensors.4.wander=0",
      "sensors.0.latency_s=0.02",
      "sensors.1.latency_s=0.02",
      "sensors.2.latency_s=0.06",
      "sensors.4.latency_s=0.5",
      R"(estimator.delay_s={"gyro": 0.02, "accel": 0.02, "mag": 0.06, "gnss": 0.5})"};
  const Metrics boat = navigate("motion-boat", awkward);
  EXPECT_LT(boat.at("accuracy.position.horizontal_rmse"), 0.15);
  EXPECT_LT(boat.at("accuracy.velocity.rmse"), 0.08);
  EXPECT_LT(boat.at("accuracy.bias_x.rmse"), 2e-4);
  EXPECT_LT(boat.at("consistency.nees"), 20);
  EXPECT_EQ(boat.at("false_alarms.count"), 0);
}

TEST(Navigation, FlagsTheSensorThatItRefuses) {
  for (const auto& [test, fault] : {std::pair("gnss-jump", "jump"),
                                    {"magnetic-disturbance", "steel"},
                                    {"pressure-step", "door"},
                                    {"vibration", "propeller"},
                                    {"blocked-pitot", "insect"}}) {
    const Metrics metrics = navigate(std::string("fault-") + test);
    EXPECT_LT(metrics.at(fmt::format("faults.{}.detection_s", fault)), 0.6) << test;
    EXPECT_EQ(metrics.at("false_alarms.count"), 0) << test;
  }
}

TEST(Navigation, RecoversWhenTheRefusedSensorWasRightAfterAll) {
  for (
      const char* fault :
      {R"("type": "gnss_jump", "sensor": "gnss", "offset": [100, 0, 20], "end_s": 3)",
       R"("type": "gnss_jump", "sensor": "gnss", "offset": [30, 0, 0], "start_s": 25, "end_s": 50)",
       R"("type": "magnetic_disturbance", "sensor": "mag", "field": [30, -30, 0], "end_s": 14)",
       R"("type": "bias", "sensor": "gyro", "value": [0.05, 0, 0.05], "start_s": 40)",
       R"("type": "dropout", "sensor": "gyro", "start_s": 40, "end_s": 45)",
       R"("type": "infinity", "sensor": "accel", "start_s": 40, "end_s": 45)",
       R"("type": "dropout", "sensor": "gnss", "end_s": 40)"}) {
    const Metrics late =
        navigate("nominal", {fmt::format("faults=[{{{}}}]", fault), "score.from_s=70"});
    EXPECT_LT(late.at("accuracy.position.horizontal_max"), 1.5) << fault;
    EXPECT_LT(late.at("accuracy.orientation.total_max_deg"), 1) << fault;
    EXPECT_EQ(late.at("samples.invalid"), 0) << fault;
  }
}

TEST(Navigation, DoesNotGiveWayToASensorThatAnotherContradicts) {
  const Settings jump{
      R"(faults=[{"type": "gnss_jump", "sensor": "gnss", "offset": [30, 0, 9], "start_s": 40}])"};
  EXPECT_LT(navigate("nominal", aided_by(R"(["gnss", "position", "mag"])") + jump)
                .at("accuracy.position.max"),
            0.3);
}

TEST(Navigation, SkipsReadingsThatCannotTellWhatTheyShould) {
  // The flight is above the rangefinder's reach.
  const Metrics high = navigate("nominal", aided_by(R"(["gnss", "mag", "rangefinder"])") +
                                               Settings{"sensors.7.range=[0.2, 10]"});
  EXPECT_LT(high.at("accuracy.orientation.total_rmse_deg"), 1);
  EXPECT_EQ(high.at("false_alarms.count"), 0);
  EXPECT_LT(navigate("nominal", {"plant.magnetic_field=[0, 0, -55]"})
                .at("accuracy.orientation.heading_rmse_deg"),
            4);
}

TEST(Navigation, KeepsItsHeightFromRunningAwayWhereNothingMeasuresIt) {
  const Settings level_fixes{
      R"(faults=[{"type": "nan", "sensor": "gnss", "axis": 2}, {"type": "nan", "sensor": "gnss", "axis": 5}])"};
  EXPECT_LT(
      navigate("motion-car", aided_by(R"(["gnss", "mag"])") + level_fixes).at("accuracy.v_up.rmse"),
      1.5);
}

TEST(Navigation, InFloatStaysWithDoubleForAnHour) {
  const Metrics metrics = navigate(
      "motion-fixed-wing", {"duration_s=3600", "rate_hz=50", "link.covariance=false",
                            R"(compare.double={"type": "navigation", "delay_s": {"gnss": 0.1}})"});
  EXPECT_NEAR(
      metrics.at("accuracy.position.rmse") / metrics.at("compare.double.accuracy.position.rmse"), 1,
      0.1);
  EXPECT_NEAR(
      metrics.at("accuracy.velocity.rmse") / metrics.at("compare.double.accuracy.velocity.rmse"), 1,
      0.1);
}

TEST(Navigation, BadKeysAreNamed) {
  const auto refusal = [](const std::string& setting) {
    return message_of<InputError>([&] { shipped("flight", {setting}); });
  };
  EXPECT_THAT(refusal("estimator.delay_s.gps=0.1"), HasSubstr("estimator.delay_s.gps"));
  EXPECT_THAT(refusal("estimator.delay_s.gyro=0.1"), EndsWith("must have the same delay"));
  EXPECT_THAT(
      refusal(R"(estimator.aids=["gyro"])"),
      EndsWith("estimator.aids.0: the navigation filter cannot use this type of sensor as an aid"));
  EXPECT_THAT(refusal("sensors.1=null"),
              EndsWith(R"(navigation needs a sensor of the type "accelerometer")"));
}

Metrics on_recording(const std::string& name, const Settings& settings = {}) {
  const Summary summary = run(parse_scenario(text_of(in_source("tests/hil/vehicles/" + name)),
                                             in_test_data(name), settings),
                              *links::make_native_link());
  EXPECT_TRUE(!settings.empty() || summary.verdict == Verdict::kPass) << summary.reason;
  return summary.metrics;
}

TEST(Navigation, FollowsARealCarAndBridgesAnOutage) {
  HIL_NEED_TEST_DATA(in_test_data("drive/imu.csv"));
  on_recording("drive.json");
  EXPECT_LT(
      on_recording(
          "drive.json",
          {R"(faults=[{"type": "loss_of_fix", "sensor": "gnss", "start_s": 35, "end_s": 45}])"})
          .at("accuracy.position.horizontal_max"),
      7);
}

TEST(Navigation, LearnsARealReceiversDelayUnlessItIsDeclared) {
  HIL_NEED_TEST_DATA(in_test_data("drive/imu.csv"));
  // The fixes are 1.48 m from the truth, and 0.46 m when they are taken as 80 ms late.
  constexpr const char* kError = "accuracy.position.horizontal_rmse";
  EXPECT_LT(on_recording("drive.json", {"estimator.delay_s=null"}).at(kError), 0.7);
  EXPECT_GT(on_recording("drive.json", {"estimator.delay_s.gnss=0"}).at(kError), 1.2);
}

TEST(Navigation, IsHonestOnRtkFixesThatStateNoAccuracy) {
  HIL_NEED_TEST_DATA(in_test_data("rtk-drive/imu.csv"));
  const double nees = on_recording("rtk-drive.json").at("consistency.nees");
  EXPECT_GT(nees, 1);
  EXPECT_LT(nees, 6);
  EXPECT_LT(on_recording("rtk-drive.json", {"estimator.wander.fix=2"}).at("consistency.nees"), 0.3);
}

TEST(Navigation, OnRtkFixesNoGlitchLeavesALastingError) {
  HIL_NEED_TEST_DATA(in_test_data("rtk-drive/imu.csv"));
  // The filter rejects the shortest jump. It is reset to the others, and then back.
  for (const int duration_s : {3, 12, 30}) {
    const Metrics after = on_recording(
        "rtk-drive.json",
        {fmt::format(
             R"(faults=[{{"type": "gnss_jump", "sensor": "fix", "offset": [5, 0, 8], "start_s": 100, "duration_s": {}}}])",
             duration_s),
         "score.from_s=200"});
    EXPECT_LT(after.at("accuracy.position.rmse"), duration_s == 3 ? 0.1 : 1) << duration_s;
  }
}

TEST(Navigation, OnRtkFixesRepeatedGlitchesAreAllRejected) {
  HIL_NEED_TEST_DATA(in_test_data("rtk-drive/imu.csv"));
  const Metrics during = on_recording(
      "rtk-drive.json",
      {R"(faults=[{"type": "gnss_jump", "sensor": "fix", "offset": [5, 0, 0], "start_s": 100, "duration_s": 1, "period_s": 3, "end_s": 120}])"});
  EXPECT_LT(during.at("accuracy.position.horizontal_max"), 1);
}

TEST(Navigation, FollowsARealImuInFastMotion) {
  HIL_NEED_TEST_DATA(in_test_data("broad-15-pose.csv"));
  for (int seed = 1; seed <= 20; ++seed)
    on_recording("broad-15-navigation.json", {"seed=" + std::to_string(seed)});
}

}  // namespace
}  // namespace hil::test
