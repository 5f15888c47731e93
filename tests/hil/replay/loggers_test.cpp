// Text as loggers write it. In each file of logs/, reading k has gy = 0.001·k.
#include "tests/hil/replay/replays.hpp"

namespace hil::test {
namespace {

using namespace testing;

class Loggers : public Replays {
 protected:
  static std::string log(const std::string& name) {
    return text_of(in_source("tests/hil/replay/logs/" + name));
  }

  static Settings gy(const std::string& time, const std::string& column = "gy") {
    return {"plant.time=" + time, "sensors.0.columns=" + column};
  }

  /// Rows of t in ms and y = k, as `format` writes them.
  static std::string written_as(std::string_view format) {
    return lines(40, [&](int k) { return fmt::format(fmt::runtime(format), 10 * k, k, k / 4); });
  }
};

TEST_F(Loggers, GiveEveryReadingInTheFilesOrderAtAnEvenRate) {
  struct Case {
    std::string file;
    std::string time;
    double step_s;
    std::array<std::uint64_t, 4> repairs;
    std::string note;
  };
  for (const auto& [file, time, step_s, repairs, note] : std::vector<Case>{
           {"repeated-stamps.csv", "micros", 0.0025, {4, 0, 0, 0}, "4 times, first at line 22"},
           {"coarse-stamps.csv", "millis", 0.0005, {100, 0, 0, 0}, "100 times, first at line 3"},
           {"wrapping-counter.csv", "micros", 0.0025, {0, 0, 1, 0}, "overflows at line 102"},
           {"step-back.csv", "micros", 0.0025, {0, 1, 0, 0}, "out of order at line 92"},
           {"console-lines.csv", "micros", 0.0025, {0, 0, 0, 3}, R"(line 62: "FIFO overflow!")"},
           {"cut-off.csv", "micros", 0.0025, {0, 0, 0, 1}, "cut off, at line 202"}}) {
    SCOPED_TRACE(file);
    const Replayed replayed = replay(log(file), gy(time));
    EXPECT_THAT(replayed.times, RisesEvenly(200, step_s));
    EXPECT_THAT(replayed.axis(0), RisesEvenly(200, 0.001));
    EXPECT_NEAR(replayed.plan.rate_hz, 1 / step_s, 1e-6);
    EXPECT_EQ(replayed.repairs(), repairs);
    EXPECT_THAT(replayed.notes(), ElementsAre(HasSubstr(note)));
  }
}

TEST_F(Loggers, ThatRestartAreRefusedUntilAPartIsPicked) {
  const std::string text = log("restart.csv");
  Settings settings = gy("micros");
  EXPECT_THAT(
      refusal(text, settings),
      AllOf(HasSubstr("Part 1 is from line 2 to line 121, and part 2 from line 122 to line 201"),
            HasSubstr(R"("part": 2)")));
  settings.emplace_back("plant.part=1");
  EXPECT_THAT(replay(text, settings).axis(0), RisesEvenly(120, 0.001));
  settings.back() = "plant.part=2";
  EXPECT_THAT(replay(text, settings).times, RisesEvenly(80, 0.0025));
  EXPECT_EQ(replay(text, settings).axis(0).front(), 0.12);
  settings.back() = "plant.part=all";
  EXPECT_THAT(replay(text, settings).times, RisesEvenly(200, 0.0025));
  settings.back() = "plant.part=3";
  EXPECT_THAT(refusal(text, settings), EndsWith("the log has only 2"));
  settings.back() = "duration_s=0.25";  // What comes after the end of the run does not matter.
  EXPECT_EQ(replay(text, settings).times.size(), 100);
}

TEST_F(Loggers, HaveNoColumnForAPrefix) {
  const Settings by_number{"plant.time=0", "plant.time_unit=ms", "sensors.0.columns=2"};
  const Replayed arduino = replay(log("serial-monitor.txt"), by_number);
  EXPECT_THAT(arduino.times, RisesEvenly(200, 0.01));
  EXPECT_THAT(arduino.axis(0), RisesEvenly(200, 0.001));

  for (const std::string_view format :
       {"10:00:0{2}.000 > {0},0,{1}", "10:00:0{2}.000 -> {0}\t0\t{1}",
        "10:00:0{2}.000 -> {0} 0 {1}", "[2024-05-04 10:00:0{2}.123] {0},0,{1}",
        "[   {2}.345678] {0};0;{1}", "00> {0},0,{1}", "\x1B[0;32mI ({0}) imu: {0},0,{1}\x1B[0m",
        "[00:00:0{2}.234,567] <inf> main: {0}, 0, {1}", "IMU: {0},0,{1}",
        "2024-05-04 10:00:0{2} {0},0,{1}", "[INFO] [17.5] [imu]: {0} 0 {1}"}) {
    const Replayed replayed = replay(written_as(format), by_number);
    EXPECT_THAT(replayed.times, RisesEvenly(40, 0.01)) << format;
    EXPECT_THAT(replayed.axis(0), RisesEvenly(40, 1)) << format;
  }
}

TEST_F(Loggers, MayHaveTheirOnlyTimeInThePrefix) {
  EXPECT_THAT(replay(written_as("10:00:0{2}.000 -> {1},0"), gy("prefix", "0")).times,
              RisesEvenly(40, 0.25));
}

TEST_F(Loggers, NameTheirColumnsByLabels) {
  EXPECT_THAT(replay(log("labelled.txt"), gy("ms")).axis(0), RisesEvenly(200, 0.001));
  for (const std::string_view format :
       {"ms={0} y={1}", "ms: {0}\ty: {1}", "ms = {0}; y = {1}", R"({{"ms": {0}, "y": {1}}})",
        "ms:{0} a: 3 m/s^2 y:{1}C", "10:00:00.000 -> imu: ms={0} v=1,2,3 y={1} ok=yes"}) {
    const Replayed replayed = replay("Error: 5\n" + written_as(format), gy("ms", "y"));
    EXPECT_THAT(replayed.times, RisesEvenly(40, 0.01)) << format;
    EXPECT_THAT(replayed.axis(0), RisesEvenly(40, 1)) << format;
  }
  EXPECT_THAT(replay("t:0,y:5,z:1\nz:2,t:1,y:6\nt:2,z:3\n").axis(0), ElementsAre(5, 6));
  EXPECT_THAT(replay(written_as("ms:{0} v:7,{1},9"), gy("ms", "v.1")).axis(0), RisesEvenly(40, 1));
}

TEST_F(Loggers, LoseALabelledRowThatIsCutShort) {
  const Replayed replayed = replay(written_as("t:{0} y:{1} z:0") + "t:400 y:4\n");
  EXPECT_THAT(replayed.axis(0), RisesEvenly(40, 1));
  EXPECT_THAT(replayed.repairs(), ElementsAre(0, 0, 0, 1));
}

TEST_F(Loggers, KeepColumnNumbersThatCountTheLabels) {
  const Replayed replayed = replay(written_as("a: {0} b: {1} c: 7 d: 8"), gy("1", "3"));
  EXPECT_THAT(replayed.axis(0), RisesEvenly(40, 1));
  EXPECT_THAT(replayed.notes(), Contains(HasSubstr(R"("plain": false)")));
}

TEST_F(Loggers, MayPrintTheirHeaderAgainButNotInAnotherOrder) {
  const std::string text =
      lines(40, [](int k) { return fmt::format("{}{},{}", k % 4 == 0 ? "t,y\n" : "", k, k); });
  EXPECT_THAT(replay(text).axis(0), RisesEvenly(40, 1));
  EXPECT_THAT(replay(text).repairs(), ElementsAre(0, 0, 0, 9));
  EXPECT_THAT(refusal(text + "y,t\n7,40\n"), HasSubstr("line 51: the header comes again"));
}

TEST_F(Loggers, MayStartInMidRowAndEndInZeros) {
  const Replayed replayed =
      replay("5,3\n" + written_as("{0},0,{1}") + std::string(512, '\0'), gy("0", "2"));
  EXPECT_THAT(replayed.axis(0), RisesEvenly(40, 1));
  EXPECT_THAT(replayed.repairs(), ElementsAre(0, 0, 0, 2));
}

TEST_F(Loggers, WithManyStrayLinesAreRefusedUntilThatIsAccepted) {
  const std::string text = "t,y\n" + lines(90, [](int k) {
                             return fmt::format("{},{}{}", k, k, k % 9 == 8 ? "\n\x1B oops" : "");
                           });
  EXPECT_THAT(refusal(text),
              AllOf(HasSubstr("10 of 100 lines"), HasSubstr(R"("max_skipped": 0.1.)"),
                    HasSubstr("The first is line 11")));
  EXPECT_THAT(refusal(text, {"duration_s=50"}), HasSubstr("max_skipped"));
  const Replayed accepted = replay(text, {"plant.max_skipped=0.1"});
  EXPECT_THAT(accepted.axis(0), RisesEvenly(90, 1));
  EXPECT_THAT(accepted.notes(), Contains(HasSubstr(R"("\x1B oops")")));
}

TEST_F(Loggers, TagTheirRows) {
  const Settings tagged{"plant.time=0", "plant.time_unit=us", R"(sensors=[
      {"name": "baro", "where": {"column": 1, "is": "baro"}, "columns": 2},
      {"name": "gy", "where": {"column": 1, "is": "imu"}, "columns": 3}])"};
  const std::string text = log("tagged-rows.csv");
  const Replayed replayed = replay(text + "oops\n", tagged);
  EXPECT_THAT(replayed.axis(1), RisesEvenly(200, 0.001));
  EXPECT_THAT(replayed.times, RisesEvenly(200, 0.0025));
  EXPECT_THAT(replayed.axis(0), SizeIs(25));
  EXPECT_EQ(replayed.readings[8][0], 100.08);
  EXPECT_THAT(replayed.repairs(), ElementsAre(0, 0, 0, 1));
  EXPECT_THAT(refusal(text, gy("0", "2")),
              HasSubstr("sensors.0.where: log.csv has rows of several"));
  EXPECT_THAT(refusal(text, {tagged[0], tagged[1], tagged[2], "sensors.0.where.is=gps"}),
              HasSubstr(R"(sensors.0.where: no row of log.csv is tagged "gps")"));

  const Settings acc{"plant.time=1", "sensors.0.columns=2",
                     R"(sensors.0.where={"column":0,"is":"acc"})"};
  EXPECT_THAT(replay(written_as("acc: {0},{1}\ngyr: {0},-1"), acc).axis(0), RisesEvenly(40, 1));
}

TEST_F(Loggers, OnAPhoneHaveAClockForEachSensor) {
  const Replayed replayed = replay(log("phone.csv"), {"plant.time=logged", R"(sensors=[
      {"name": "gy", "time": "gyro_time", "columns": "gy"},
      {"name": "az", "time": "accel_time", "columns": "az"},
      {"name": "speed", "time": "fix_time", "columns": "speed", "missing": [-1]}])"});
  EXPECT_THAT(replayed.times, RisesEvenly(200, 0.02));
  EXPECT_THAT(replayed.axis(0), RisesEvenly(200, 0.001));
  EXPECT_THAT(replayed.readings[0][1], IsNan());  // It is read 7 ms after the gyroscope.
  EXPECT_THAT(replayed.axis(1), SizeIs(199));
  EXPECT_THAT(replayed.axis(2), SizeIs(2));
  EXPECT_EQ(replayed.readings[100][2], 3.5);
}

}  // namespace
}  // namespace hil::test
