#include <numbers>

#include "hil/scenario/plants/catalogue.hpp"
#include "tests/hil/replay/replays.hpp"
#include "tests/support/allocations.hpp"

namespace hil::test {
namespace {

using namespace testing;
using SeveralRates = Replays;

const std::string kTenHertz =
    "t,y\n" + lines(10, [](int k) { return fmt::format("{},{}", 100 + k / 10.0, k); });
const std::string kSlowSensor =
    R"(sensors.1={"name":"z","file":"slow.csv","time":"ms","columns":"z"})";

TEST_F(SeveralRates, SendEachReadingWithTheFirstSampleAtOrAfterIt) {
  folder.write("slow.csv", "ms;z\n99900;1\n100300;2\n100601;3\n100950;4\n");
  const Scenario scenario = load(kTenHertz, {kSlowSensor});
  const Replayed replayed(scenario);
  EXPECT_THAT(replayed.times, RisesEvenly(10, 0.1));
  EXPECT_THAT(replayed.axis(1), ElementsAre(1, 2, 3));
  EXPECT_THAT(
      (std::array{replayed.readings[0][1], replayed.readings[3][1], replayed.readings[7][1]}),
      ElementsAre(1, 2, 3));
  EXPECT_NEAR(scenario.plant->sensors[1].rate_hz, 3 / 1.05, 1e-9);
}

TEST_F(SeveralRates, FollowTheFastestSensorWhereverItIsListed) {
  folder.write("slow.csv", "ms;z\n" + lines(40, [](int k) {
                             return fmt::format("{};{}", 100'000 + 25 * k, k);
                           }));
  EXPECT_THAT(replay(kTenHertz, {kSlowSensor}).times, RisesEvenly(40, 0.025));
  EXPECT_THAT(replay(kTenHertz, {kSlowSensor, "sensors.1.rate_hz=5"}).times, RisesEvenly(10, 0.1));
}

TEST_F(SeveralRates, SayWhereAReadingGaveWayToANewerOne) {
  folder.write("slow.csv", "ms;z\n100000;1\n100310;2\n100390;3\n100700;4\n");
  const Replayed replayed = replay(kTenHertz, {kSlowSensor});
  EXPECT_THAT(replayed.axis(1), ElementsAre(1, 3, 4));
  EXPECT_THAT(replayed.notes(), Contains(StartsWith("slow.csv: 1 of 4 readings were not sent")));
}

TEST_F(SeveralRates, RefuseASensorOnAnotherClockUntilItHasAnOffset) {
  for (const char* text : {"ms;z\n0;1\n500;2\n", "ms;z\n200000;1\n200500;2\n"}) {
    folder.write("slow.csv", text);
    EXPECT_THAT(refusal(kTenHertz, {kSlowSensor}),
                AllOf(HasSubstr("sensors.1: it has no reading"), HasSubstr("offset_s")));
  }
  EXPECT_EQ(replay(kTenHertz, {kSlowSensor, "sensors.1.offset_s=-100"}).readings[5][1], 2);
}

TEST_F(SeveralRates, CountTheRowsOfASensorsFileThatHasNoTime) {
  folder.write("slow.csv", "z\n1\n2\n");
  const Replayed replayed =
      replay(kTenHertz, {kSlowSensor, "sensors.1.time=null", "sensors.1.rate_hz=2"});
  EXPECT_EQ(replayed.readings[0][1], 1);
  EXPECT_EQ(replayed.readings[5][1], 2);
}

TEST_F(SeveralRates, TakeAReadingThatIsHeldInEachRowOnce) {
  const std::string text = "t,y,fix,z\n" + lines(12, [](int k) {
                             return fmt::format("{},0,{},{}", k, k / 4 * 4, k / 4);
                           });
  EXPECT_THAT(replay(text, {R"(sensors.1={"name":"z","time":"fix","columns":"z"})"}).axis(1),
              ElementsAre(0, 1, 2));
}

TEST_F(SeveralRates, MakeSamplesOfTaggedRowsOnlyWhereTheyTakeTurns) {
  const Settings tagged{"plant.time=-2", "plant.truth.x=-1", R"(sensors=[
      {"name": "a", "where": {"column": 0, "is": "A"}, "columns": 1},
      {"name": "b", "where": {"column": 0, "is": "B"}, "columns": [1, 2]}])"};
  const auto lagging = [](int lag) {
    return lines(
        20, [=](int k) { return fmt::format("A 1 {0} {0}\nB 2 3 {1} {1}", 20 * k, 20 * k + lag); });
  };
  const Replayed in_turn = replay(lagging(10), tagged);
  EXPECT_THAT(in_turn.times, RisesEvenly(40, 10));
  EXPECT_THAT(in_turn.readings[3], ElementsAre(IsNan(), 2, 3));
  EXPECT_THAT(in_turn.truths[3], ElementsAre(30));
  EXPECT_THAT(replay(lagging(1), tagged).times, RisesEvenly(20, 20));
}

TEST_F(SeveralRates, AreReadForEveryRowOfTheLidarAndRadar) {
  HIL_NEED_TEST_DATA(in_test_data("lidar-radar.txt"));
  const Replayed replayed = replay(text_of(in_test_data("lidar-radar.txt")),
                                   {"plant.time=-7", "plant.truth.x=-6", R"(sensors=[
      {"name": "lidar", "where": {"column": 0, "is": "L"}, "columns": [1, 2]},
      {"name": "radar", "where": {"column": 0, "is": "R"}, "columns": [1, 2, 3], "angles": [1]}])"});
  EXPECT_THAT(replayed.times, RisesEvenly(500, 0.05));
  EXPECT_THAT(replayed.readings[1], ElementsAre(IsNan(), IsNan(), 1.014892, 0.5543292, 4.892807));
  EXPECT_THAT(replayed.truths[1], ElementsAre(0.8599968));
}

TEST_F(SeveralRates, InterpolateAnAngleTheShortWayRound) {
  folder.write("truth.csv", "t,x [deg]\n100,170\n101,-170\n");
  const Replayed replayed =
      replay(kTenHertz, {R"(plant.truth_file={"file":"truth.csv","time":"t"})", "plant.truth.x=x",
                         R"(plant.angles=["x"])"});
  EXPECT_NEAR(replayed.truths[5][0], std::numbers::pi, 1e-9);
}

TEST_F(SeveralRates, KeepEachSensorsFileWhereverTheScenarioGoes) {
  folder.write("slow.csv", "ms;z\n100000;1\n100500;2\n");
  const Scenario scenario = load(kTenHertz, {kSlowSensor});
  EXPECT_EQ(parse_scenario(scenario.json, "/elsewhere/s.json").plan.fingerprint,
            scenario.plan.fingerprint);

  folder.write(
      "base.json",
      R"({"plant": {"type": "replay"}, "estimator": {"type": "kalman", "states": ["x"], "A": 1, "C": 1, "R": 1},
      "sensors": [{"name": "z", "file": "slow.csv", "time": "ms", "columns": "z"}]})");
  std::filesystem::create_directory(folder / "below");
  folder.write("below/s.json", R"({"extends": "../base.json"})");
  const Finished run =
      run_shell(folder.path(), "hil run below/s.json --out run && hil export run --csv slow.csv");
  EXPECT_THAT(run.err, HasSubstr("slow.csv is a file that the run replayed"));
}

TEST_F(SeveralRates, AllocateNothingOnTheTimingThread) {
  folder.write("slow.csv", "ms;z\n100000;1\n100500;2\n");
  const std::unique_ptr<sim::Plant> plant = load(kTenHertz, {kSlowSensor}).world.make_plant(0);
  std::array<double, 2> readings{};
  sim::PlantSample sample{0, 0, {}, {}, readings};
  EXPECT_EQ(allocations_during([&] {
              for (int k = 0; k < 10; ++k) plant->step(sample);
            }),
            0);
}

// The figures are those of data/README.md, from CSV files that pyulog made.
// They are for the filter of 9478cca, from which today's differs by up to 0.0015°.
TEST_F(SeveralRates, InAPx4LogAgreeWithItsOwnEstimate) {
  for (const auto& [file, samples, rmse_deg] :
       {std::tuple{"px4/handheld.ulg", 17'070, 0.142}, {"px4/appended.ulg", 2373, 0.162}}) {
    HIL_NEED_TEST_DATA(in_test_data(file));
    Settings settings{"plant.file=" + in_test_data(file).string(),  "plant.time=null",
                      "plant.truth.orientation=vehicle_attitude.q", R"(sensors=[
        {"name": "g", "type": "gyroscope", "columns": "sensor_combined.gyro_rad"},
        {"name": "a", "type": "accelerometer", "columns": "sensor_combined.accelerometer_m_s2"}])",
                      R"(estimator={"type":"attitude"})",           "score.from_s=2"};
    const Outcome run = run_on(load("", settings));
    EXPECT_EQ(run["samples.sent"], samples);
    EXPECT_NEAR(run["accuracy.orientation.inclination_rmse_deg"], rmse_deg, 0.002);
    EXPECT_THAT(run.summary.plan.replay->notes, Contains(HasSubstr("not the truth")));

    settings.emplace_back("sensors.0.columns=sensor_combined.gyro_rd");
    EXPECT_THAT(refusal("", settings), HasSubstr(R"(Did you mean "gyro_rad"?)"));
    settings.back() = "sensors.0.columns=sensor_combind.gyro_rad";
    EXPECT_THAT(refusal("", settings), HasSubstr(R"(Did you mean "sensor_combined"?)"));
  }
}

}  // namespace
}  // namespace hil::test
