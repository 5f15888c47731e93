#include <numbers>

#include "hil/error.hpp"
#include "tests/hil/bench.hpp"
#include "tests/support/errors.hpp"

namespace hil::test {
namespace {

using namespace testing;

class ReplayedFiles : public Test {
 protected:
  Scenario scenario_for(std::string_view csv, const Settings& settings) const {
    folder_.write("log.csv", csv);
    return parse_scenario(
        R"({"plant": {"type": "replay", "file": "log.csv", "time": "t", "truth": {"x": "höhe"}},
                              "sensors": [{"name": "y", "columns": "y"}], "estimator": {"type": "external"}})",
        folder_ / "s.json", settings);
  }

  /// Time, truth and readings, row after row. -1 stands for what is absent.
  std::vector<double> rows_of(std::string_view csv, const Settings& settings = {}) const {
    std::vector<double> values;
    for (const Record& record : run_echo(scenario_for(csv, settings)).records) {
      values.push_back(record.sample.time_s);
      for (const auto* part : {&record.truth, &record.sample.readings}) {
        for (const double value : *part) values.push_back(std::isnan(value) ? -1 : value);
      }
    }
    return values;
  }

  std::string refusal(std::string_view csv, const Settings& settings = {}) const {
    return message_of<InputError>([&] { scenario_for(csv, settings); });
  }

  std::string converted(std::string_view text, const std::string& encoding) const {
    folder_.write("text", text);
    return run_shell(folder_.path(), "iconv -f UTF-8 -t " + encoding + " text").out;
  }

  static constexpr std::string_view kClean = "t,höhe,y\n0,1.5,-2.25\n0.01,2,\n0.03,,4\n";
  static inline const std::vector<double> kRows{0, 1.5, -2.25, 0.01, 2, -1, 0.03, -1, 4};
  ScratchFolder folder_;
};

TEST_F(ReplayedFiles, InAnyDialectGiveTheSameRows) {
  for (const std::string_view csv : std::initializer_list<std::string_view>{
           kClean, "t;höhe;y\r\n0;1,5;-2,25\r\n0,01;2;\r\n0,03;;4\r\n",
           "sep=;\nt;höhe;y\n0;1.5;-2.25\n0.01;2;\n0.03;;4",
           "t\thöhe\ty\r0\t1.5\t-2.25\r0.01\t2\t\r0.03\t\t4\r",
           "  t   höhe   y\n  0   1.5  -2.25\n0.01 2 NaN\n0.03 \t nan 4\n",
           "t höhe y\n0 1,5 −2,25\n0,01 2 NA\n0,03 - 4\n",
           R"("t","höhe","y"
"0","1,5","-2,25"
"0,01","2",""
"0,03","#N/A","4")",
           "Flight 12, 3 May\n\nT,HÖHE,Y\n0,1.5,-2.25\n\n,,\n0.01,2,\n# A note.\n0.03,,4\n\n",
           "Flight log,,\nrate,100,\nt,höhe,y,\n0,1.5,-2.25,\n0.01,2,,\n0.03,,4,\n",
           "t,höhe,y\nms,m,m\n0,1.5,-2.25\n10,2,\n30,,4\n",
           "clock,truth,sensor\nt,höhe,y\n0,1.5,-2.25\n0.01,2,\n0.03,,4\n",
           R"(#t [ns],höhe [m],y [m s^-1]
1403636579758555392,1.5,-2.25
1403636579768555392,2,
1403636579788555392,,4)",
           "# a trajectory\n# t [µs] höhe (m) y\n5 1.5 -2.25\n10005 2 nan\n30005 nan 4\n",
           R"(t,höhe,y
1403636579758555392,1.5,-2.25
1403636579768555392,2,
1403636579788555392,,4)",
           "t,höhe,y\n1714564800000,1.5,-2.25\n1714564800010,2,\n1714564800030,,4\n",
           R"(t,höhe,y
2024-02-29T23:59:59.99Z,1.5,-2.25
2024-03-01 00:00:00,2,
2024-03-01T02:00:00.020+02:00,,4)",
           "t,status,höhe,y\n0,ok,1.5,-2.25\n0.01,\"a, b\",2,\n0.03,ok,,4\n"}) {
    EXPECT_THAT(rows_of(csv), Pointwise(DoubleNear(1e-9), kRows)) << csv;
  }
}

TEST_F(ReplayedFiles, InAnyEncodingGiveTheSameRows) {
  for (const char* encoding : {"WINDOWS-1252", "UTF-16", "UTF-16BE", "UTF-32"})
    EXPECT_EQ(rows_of(converted(kClean, encoding)), kRows) << encoding;
  const std::string korean = converted("t,높이,y\n0,1.5,-2.25\n0.01,2,\n0.03,,4\n", "CP949");
  EXPECT_THAT(refusal(korean, {"plant.truth.x=높이"}), HasSubstr(R"(give its "encoding")"));
  EXPECT_EQ(rows_of(korean, {"plant.truth.x=높이", "plant.encoding=CP949"}), kRows);

  std::string long_file =
      "t,höhe,y\r\n";  // Letters and line ends fall across the blocks that are read.
  for (int k = 0; k < 9000; ++k) long_file += std::to_string(k) + ",−1,0\r\n";
  EXPECT_EQ(rows_of(converted(long_file, "UTF-16")), rows_of(long_file));
  EXPECT_THAT(refusal(long_file + "0,0,0\r\n"), HasSubstr("line 9002: time does not advance"));
}

TEST_F(ReplayedFiles, TakeColumnsByNumberAndTheScenariosWordOnTime) {
  EXPECT_EQ(rows_of("0,1.5,-2.25\n0.01,2,\n0.03,,4\n",
                    {"plant.time=0", "plant.truth.x=1", "sensors.0.columns=2"}),
            kRows);
  EXPECT_EQ(rows_of("0,1,2\n0,1.5,-2.25\n0.01,2,\n0.03,,4\n",
                    {R"(plant.time="0")", R"(plant.truth.x="1")", R"(sensors.0.columns="2")"}),
            kRows);
  const std::string_view in_milliseconds = "t,höhe,y\n0,1.5,-2.25\n10,2,\n30,,4\n";
  EXPECT_EQ(rows_of(in_milliseconds, {"plant.time_unit=ms"}), kRows);
  EXPECT_EQ(rows_of(in_milliseconds, {"rate_hz=100"}), kRows);
  EXPECT_EQ(
      rows_of("t,höhe,y\n0,1.5,-2.25\n10000000,2,\n30000000,,4\n", {"plant.time_unit=nanoseconds"}),
      kRows);
  EXPECT_THAT(rows_of("höhe,y\n1,2\n3,4\n", {"plant.time=null", "rate_hz=4"}),
              ElementsAre(0, 1, 2, 0.25, 3, 4));
}

TEST_F(ReplayedFiles, ConvertDegreesAndG) {
  const Settings imu{
      R"(sensors=[{"name":"g","type":"gyroscope","columns":["gx","gy","gz"]},{"name":"a","type":"accelerometer","columns":["ax","ay","az"]}])",
      "link.values=binary64"};
  const std::string rows = "0,0,180,0,0,0,0,1\n0.01,0,180,0,0,0,0,1\n";
  const std::vector<double> in_si{0,    0, std::numbers::pi, 0, 0, 0, 0, 9.80665,
                                  0.01, 0, std::numbers::pi, 0, 0, 0, 0, 9.80665};
  EXPECT_THAT(rows_of("t,höhe,gx (°/s),gy (deg/s),gz [dps],ax [g],ay [g],az [g]\n" + rows, imu),
              Pointwise(DoubleEq(), in_si));
  const std::string plain = "t,höhe,gx,gy,gz,ax,ay,az\n" + rows;
  EXPECT_THAT(rows_of(plain, {imu[0], imu[1], "sensors.0.unit=deg/s", "sensors.1.unit=g"}),
              Pointwise(DoubleEq(), in_si));
  EXPECT_THAT(refusal(plain, imu),
              HasSubstr("sensors.0.unit: the readings have a size of 180, as if in deg/s"));
  EXPECT_THAT(refusal(plain, {imu[0], "sensors.0.unit=rad/s"}),
              HasSubstr("sensors.1.unit: the readings have a size of 1.00, as if in g"));
  EXPECT_THAT(refusal(plain, {imu[0], "sensors.0.unit=g"}), HasSubstr("must be rad/s, deg/s, or"));
  EXPECT_THAT(refusal("t,höhe,gx,gy,gz,ax,ay,az\n0,0,0,0,0,0,0,9\n10,0,0,0,0,0,0,9\n", imu),
              HasSubstr("time_unit"));
}

const Settings kGyro{R"(sensors=[{"name":"g","type":"gyroscope","columns":[2,3,4]}])",
                     "link.values=binary64"};

TEST_F(ReplayedFiles, TakeAGyroscopesUnitInAnyOfItsSpellings) {
  constexpr double kDegree = std::numbers::pi / 180;
  const auto in_unit = [](const std::string& header) {
    return "t,höhe," + header + "\n0,0,1,2,3\n0.01,0,1,2,3\n";
  };
  for (const auto& [header, scale] : {std::pair{"gx [Grad/s],gy,gz", kDegree},
                                      {"gx,gy,gz (degrees per second)", kDegree},
                                      {"gx in º/s,gy,gz", kDegree},
                                      {"gx_deg_s,gy_deg_s,gz_deg_s", kDegree},
                                      {"gxDps,gyDps,gzDps", kDegree},
                                      {"gx [mrad/s],gy,gz", 1e-3},
                                      {"gx [rad·s⁻¹],gy,gz", 1.0},
                                      {"gx [rpm],gy,gz", 6 * kDegree},
                                      {"gx [deg/h],gy,gz", kDegree / 3600},
                                      {"gyro_rad[0],gyro_rad[1],gyro_rad[2]", 1.0},
                                      {"gx (body),gy (body),gz (body)", 1.0},
                                      {"Gyro [deg/s],,\n,,x,y,z", kDegree}}) {
    const std::vector<double> expected{0,    0, scale, 2 * scale, 3 * scale,
                                       0.01, 0, scale, 2 * scale, 3 * scale};
    EXPECT_THAT(rows_of(in_unit(header), kGyro), Pointwise(DoubleNear(1e-12), expected)) << header;
  }
  const std::string raw = in_unit("gx [LSB],gy [LSB],gz [LSB]");
  EXPECT_THAT(refusal(raw, kGyro), HasSubstr(R"(sensors.0.unit: log.csv gives "LSB" for "gx")"));
  EXPECT_DOUBLE_EQ(rows_of(raw, {kGyro[0], kGyro[1], "sensors.0.unit=8.75 mdps"})[2],
                   8.75e-3 * kDegree);
  EXPECT_THAT(refusal(raw, {kGyro[0], "sensors.0.unit=0 mdps"}), HasSubstr("must be rad/s"));
  EXPECT_DOUBLE_EQ(rows_of("t,höhe,y\n0,0,1\n1,0,1\n", {kGyro[1], "sensors.0.unit=ft/s^2"})[2],
                   0.3048);
}

TEST_F(ReplayedFiles, TakeTimeInItsOtherForms) {
  const auto timed = [](const std::string& name, const std::array<std::string, 3>& times) {
    return name + ",höhe,y\n" + times[0] + ",1.5,-2.25\n" + times[1] + ",2,\n" + times[2] + ",,4\n";
  };
  for (const std::string& csv :
       {timed("millis", {"0", "10", "30"}), timed("timeMs", {"0", "10", "30"}),
        timed("TimeUS", {"0", "10000", "30000"}),
        timed("t [min]", {"0", "1.6666666667e-4", "5e-4"}),
        timed("t", {"23:59:59.99", "00:00:00", "00:00:00.02"}),
        timed("t", {"31.12.2024 23:59:59.99", "01.01.2025 00:00:00", "01.01.2025 00:00:00.02"})}) {
    EXPECT_THAT(rows_of(csv, {"plant.time=0"}), Pointwise(DoubleNear(1e-9), kRows)) << csv;
  }
  const std::string in_ticks = timed("t [ticks]", {"0", "100", "300"});
  EXPECT_THAT(refusal(in_ticks), HasSubstr(R"(plant.time_unit: log.csv gives "ticks")"));
  EXPECT_THAT(rows_of(in_ticks, {"plant.time_unit=100 us"}), Pointwise(DoubleNear(1e-9), kRows));
  EXPECT_THAT(refusal(timed("t", {"10:00:01", "10:00:02", "09:00:03"})),
              HasSubstr("line 4: time does not advance"));
  EXPECT_THAT(refusal(timed("t", {"23:59:58", "00:00:01", "23:59:59"})),
              HasSubstr("line 4: time does not advance"));
}

TEST_F(ReplayedFiles, NameAColumnByItsGroupAndItself) {
  const std::string_view csv =
      "t,Truth,,Sensor,\n,höhe,y,höhe,y\n0,1.5,0,0,-2.25\n0.01,2,0,0,\n0.03,,0,0,4\n";
  EXPECT_EQ(rows_of(csv, {"plant.truth.x=Truth höhe", "sensors.0.columns=sensor y"}), kRows);
  EXPECT_THAT(refusal(csv, {"sensors.0.columns=Sensor höe"}), HasSubstr(R"("Sensor höhe")"));
}

TEST_F(ReplayedFiles, TakeASpreadsheetsErrorsForGapsAndNotForComments) {
  EXPECT_EQ(rows_of("höhe;t;y\n1,5;0;-2,25\n2;0,01;#DIV/0!\n#NV;0,03;4\n"), kRows);
  EXPECT_THAT(refusal("t,höhe,y\n0,1,2\n#WERT!,1,2\n2,1,2\n"),
              EndsWith("line 3: the row has no time"));
}

TEST_F(ReplayedFiles, TakeThousandsOnceTheDecimalMarkIsGiven) {
  const std::string_view doubtful = "t;höhe;y\n0;999;2\n1;1.057;3\n";
  EXPECT_THAT(refusal(doubtful), HasSubstr(R"(the point in "1.057" may be)"));
  EXPECT_THAT(rows_of(doubtful, {"plant.decimal=,"}), ElementsAre(0, 999, 2, 1, 1057, 3));
  EXPECT_THAT(rows_of(doubtful, {"plant.decimal=."}), ElementsAre(0, 999, 2, 1, 1.057, 3));
  const std::string_view parted = "t;höhe;y\n0;0,5;-1 234,5\n1;1.234.567,5;3\n";
  EXPECT_THAT(refusal(parted), EndsWith(R"(give "decimal": ",")"));
  EXPECT_THAT(rows_of(parted, {"plant.decimal=,"}), ElementsAre(0, 0.5, -1234.5, 1, 1234567.5, 3));
  EXPECT_THAT(refusal("t;höhe;y\n0;12.34;2\n1;1;3\n", {"plant.decimal=,"}),
              HasSubstr("not a number"));

  std::string late = "t;höhe;y\n";
  for (int k = 0; k < 1000; ++k) late += std::to_string(k) + ";0;0\n";
  EXPECT_THAT(refusal(late + "1.000;0;0\n"), HasSubstr(R"(line 1002: the point in "1.000")"));
}

TEST_F(ReplayedFiles, CutWithinTheirLastNumberLoseThatRow) {
  std::string csv = "t,höhe,y\n";
  for (int k = 0; k < 30; ++k) csv += std::to_string(k) + ",0,12.375\n";
  EXPECT_EQ(rows_of(csv + "30,0,1"), rows_of(csv));
  EXPECT_THAT(refusal(csv + "30,0,1", {"plant.max_skipped=0"}),
              HasSubstr(R"(line 32: the file seems cut off within "1")"));
  EXPECT_EQ(rows_of(csv + "30,0,1\n").back(), 1);
  EXPECT_EQ(rows_of(csv + "30,0,1.125").back(), 1.125);
}

TEST_F(ReplayedFiles, TellAQuaternionsOrderByItsNamesAndRefuseWhatIsNone) {
  const Settings by_number{R"(plant.truth={"orientation":[1,2,3,4]})"};
  const std::string rows = ",y\n0,1,2,3,4,0\n1,1,2,3,4,0\n";
  for (const std::string names : {"t,x_quat,y_quat,z_quat,w_quat", "t,qi,qj,qk,qr"})
    EXPECT_THAT(rows_of(names + rows, by_number), ElementsAre(0, 4, 1, 2, 3, 0, 1, 4, 1, 2, 3, 0));
  EXPECT_THAT(refusal("t,qw,qx,qy,qz" + rows, {by_number[0], "plant.quaternion_order=xyzw"}),
              EndsWith("disagrees with the columns, whose names say wxyz"));
  EXPECT_THAT(refusal("t,a,b,c,d,y\n0,1,0,0,0,0\n1,0,3,4,0,0\n", by_number),
              EndsWith("not a quaternion: its length goes from 1 to 5"));
}

TEST_F(ReplayedFiles, TakeAQuaternionInEitherOrder) {
  const std::string_view csv = "t,q_x,q_y,q_z,q_w,y\n0,1,2,3,4,0\n1,1,2,3,4,0\n";
  for (const Settings& settings :
       {Settings{R"(plant.truth={"orientation":["q_w","q_x","q_y","q_z"]})"},
        {R"(plant.truth={"orientation":["q_x","q_y","q_z","q_w"]})"},
        {R"(plant.truth={"orientation":[1,2,3,4]})", "plant.quaternion_order=xyzw"}}) {
    EXPECT_THAT(rows_of(csv, settings), ElementsAre(0, 4, 1, 2, 3, 0, 1, 4, 1, 2, 3, 0));
  }
}

TEST_F(ReplayedFiles, InterpolateTruthFromASecondFileButNotAcrossItsGaps) {
  folder_.write("truth.csv", "stamp [ms];höhe\n100500;1\n101500;3\n102500;5\n103500;7\n109000;9\n");
  const Settings second{R"(plant.truth_file={"file":"truth.csv","time":"stamp"})"};
  const std::string_view csv = "t,y\n100,0\n101,0\n102.25,0\n105,0\n109,0\n110,0\n";
  EXPECT_THAT(rows_of(csv, second),
              ElementsAre(0, -1, 0, 1, 2, 0, 2.25, 4.5, 0, 5, -1, 0, 9, 9, 0, 10, -1, 0));
  EXPECT_THAT(refusal(csv, {second[0], "plant.truth_file.offset_s=50"}),
              HasSubstr("plant.truth_file: it has no truth for any row. It starts at 150.500 s, "
                        "and the readings at 100.000 s"));

  folder_.write("truth.csv", "stamp höhe\n1403636579.5 1\n1403636581.5 5\n");
  EXPECT_THAT(rows_of("t,y\n1403636580000000000,0\n1403636581000000000,0\n", second),
              ElementsAre(0, 2, 0, 1, 4, 0));

  // From level to a quarter turn about z, whose sign is flipped. A quarter of the way is 22.5°.
  folder_.write("truth.csv", "stamp,w,x,y,z\n0,1,0,0,0\n4,-0.7071067812,0,0,-0.7071067812\n");
  const std::vector<double> rows =
      rows_of("t,y\n1,0\n2,0\n", {second[0], R"(plant.truth={"orientation":["w","x","y","z"]})"});
  EXPECT_NEAR(2 * std::atan(rows[4] / rows[1]), std::numbers::pi / 8, 1e-9);
}

TEST_F(ReplayedFiles, ThatAreAmbiguousOrDamagedAreRefusedWithTheCause) {
  EXPECT_THAT(refusal("t;höhe;y\n0;1,500;2\n1;2,250;3\n"), HasSubstr(R"(Give "decimal")"));
  EXPECT_THAT(rows_of("t;höhe;y\n0;1,500;2\n1;2,250;3\n", {"plant.decimal=,"}),
              ElementsAre(0, 1.5, 2, 1, 2.25, 3));
  EXPECT_THAT(
      refusal("t;höhe;y\n0;0,5;2\n1;1.234;3\n"),
      HasSubstr(
          R"(line 3: the column "höhe" holds "1.234", which is not a number where the decimal mark is ",")"));
  EXPECT_THAT(refusal("t,höhe,y\n01/02/24 10:00:00,1,2\n01/02/24 10:00:01,1,2\n"),
              HasSubstr("line 2: the column \"t\" holds \"01/02/24 10:00:00\", which is not a "
                        "number. Write a date as"));
  EXPECT_THAT(refusal("t,höhe,y\n0,1,2\n1,1,2\n2,1"),
              EndsWith("line 4: the row has 2 cells, but the header has 3. The file was cut off: "
                       "remove its last row"));
  EXPECT_THAT(refusal("t,höhe,y\n0,1\n1,1,2\n2,1,2\n3,1,2\n"),
              HasSubstr("line 2: the row has 2 cells"));
  EXPECT_THAT(refusal("t,höhe,y\n0,oops,oops\n1,1,2\n2,1,2\n"),
              HasSubstr("line 2: the column \"höhe\" holds \"oops\""));
  EXPECT_THAT(refusal("t,höhe,Y,y [m],y [ft]\n0,1,2,3,4\n1,1,2,3,4\n", {"sensors.0.columns=5"}),
              EndsWith("has 5 columns, numbered from 0"));
  EXPECT_THAT(refusal("t,höhe,y [m],y [ft]\n0,1,2,3\n1,1,2,3\n"),
              HasSubstr("more than one column \"y\""));
  EXPECT_THAT(refusal(std::string_view("PK\3\4\0\0\0\0", 8)), HasSubstr("this is not a text file"));
  EXPECT_THAT(refusal(std::string(3 << 20, '1')), EndsWith("line 1: the line is over 1 MiB"));
}

}  // namespace
}  // namespace hil::test
