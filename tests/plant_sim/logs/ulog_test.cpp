#include <fmt/format.h>

#include "plant_sim/logs/formats/formats.hpp"
#include "tests/plant_sim/logs/log_writers.hpp"
#include "tests/plant_sim/logs/whole_log.hpp"

namespace hil::test::ulog {
namespace {

using testing::ElementsAre;
using testing::EndsWith;
using testing::HasSubstr;
using testing::IsEmpty;

class Ulog : public LogTest {
 protected:
  static std::string start(std::uint64_t flags = 0, std::uint64_t appended_offset = 0) {
    return header(flags, appended_offset) + message('F', "probe:uint64_t timestamp;float x;") +
           subscription(0, "probe");
  }

  /// Of 17 bytes, at so many seconds, and with that value.
  static std::string probe(std::uint64_t number) {
    return data(0, pack(number * 1'000'000, static_cast<float>(number)));
  }

  static std::string flaw_at(std::string_view what, std::size_t byte, int skipped = 1) {
    return fmt::format("{}: 1 from byte {}, {} skipped", what, byte, skipped);
  }
};

TEST_F(Ulog, OfARealFlightAgreesWithFoxgloveOnEveryValue) {
  const std::filesystem::path file = in_test_data("px4/handheld.ulg");
  HIL_NEED_TEST_DATA(file);
  const WholeLog log(file);
  EXPECT_EQ(log.format(), "PX4 ULog");
  EXPECT_EQ(log.times("sensor_combined").size(), 17'070);
  EXPECT_GT(log.expect_as_listed(run_peer("node", "list_ulog.cjs", {file})), 800'000);
  EXPECT_THAT(log.flaws(), ElementsAre(HasSubstr("a dropout of the logger")));

  EXPECT_EQ(log.field("sensor_combined", "gyro_rad"),
            "gyroscope of gyro_rad[0] gyro_rad[1] gyro_rad[2]");
  EXPECT_EQ(log.unit("sensor_combined", "magnetometer_ga[2]"), "gauss");
  EXPECT_EQ(log.field("vehicle_attitude", "q"), "orientation of q[0] q[1] q[2] q[3]");
  EXPECT_EQ(log.topic("vehicle_attitude").frames,
            (sim::Frames{sim::WorldFrame::kNed, sim::BodyFrame::kFrd}));
  EXPECT_FALSE(log.topic("vehicle_attitude").is_truth);
}

TEST_F(Ulog, WithRealAppendedDataHasAllItsMessages) {
  const std::filesystem::path file = in_test_data("px4/appended.ulg");
  HIL_NEED_TEST_DATA(file);
  EXPECT_EQ(WholeLog(file).times("sensor_combined").size(), 2373);
}

TEST_F(Ulog, WithNestedTypesPaddingAndInstancesAgreesWithFoxglove) {
  const auto values = [](std::uint64_t time_us, std::int16_t rpm) {
    return pack(time_us, 1ULL, rpm, "..", 1.5F, 2ULL, std::int16_t{-7}, "..", 2.5F, "abc", -1e300,
                true);
  };
  const WholeLog log =
      read(header() +
           message('F',
                   "motors:uint64_t timestamp;motor[2] all;char[3] name;double load;bool "
                   "on;uint8_t[4] _padding0;") +
           message('F', "motor:uint64_t timestamp;int16_t rpm;uint8_t[2] _padding0;float heat;") +
           subscription(0, "motors") + data(0, values(10, 100)) + subscription(1, "motors", 1) +
           subscription(2, "motors", 2) + data(1, values(20, 200) + "...."));
  EXPECT_THAT(log.topic_names(), ElementsAre("motors", "motors[1]"));
  EXPECT_THAT(log.column_names("motors"),
              ElementsAre("timestamp", "all[0].timestamp", "all[0].rpm", "all[0].heat",
                          "all[1].timestamp", "all[1].rpm", "all[1].heat", "load", "on"));
  EXPECT_EQ(log.expect_as_listed(run_peer("node", "list_ulog.cjs", {folder / "log"})), 20);
  EXPECT_THAT(log.flaws(), IsEmpty());
}

TEST_F(Ulog, KnowsTheTruthOfASimulationAndRawSensors) {
  const WholeLog log =
      read(header() + message('F', "vehicle_attitude_groundtruth:uint64_t timestamp;float[4] q;") +
           message('F', "sensor_mag:uint64_t timestamp;float x;float y;float z;") +
           subscription(0, "sensor_mag", 1) + subscription(1, "vehicle_attitude_groundtruth") +
           data(0, std::string(20, '\0')) + data(1, std::string(24, '\0')));
  EXPECT_TRUE(log.topic("vehicle_attitude_groundtruth").is_truth);
  EXPECT_EQ(log.field("sensor_mag[1]", "xyz"), "magnetometer of x y z");
}

TEST_F(Ulog, CutAnywhereGivesItsWholeMessages) {
  for (std::size_t kept = 1; kept < probe(2).size(); ++kept) {
    const WholeLog log = read(start() + probe(1) + probe(2).substr(0, kept));
    EXPECT_THAT(log.values("probe", "x"), ElementsAre(1));
    EXPECT_THAT(log.flaws(), ElementsAre(flaw_at("a cut-off end", start().size() + 17)));
  }
}

TEST_F(Ulog, GoesOnAtDataThatWasAppendedToACutMessage) {
  const std::string cut = probe(1) + probe(2).substr(0, 9);
  const WholeLog log = read(start(1, start().size() + cut.size()) + cut + probe(3));
  EXPECT_THAT(log.times("probe"), ElementsAre(1, 3));
}

TEST_F(Ulog, CountsADropoutAndIgnoresAFutureKindOfMessage) {
  const WholeLog log = read(start() + message('O', pack(std::uint16_t{30})) + probe(1) +
                            message('Z', "new") + probe(2));
  EXPECT_THAT(log.times("probe"), ElementsAre(1, 2));
  EXPECT_THAT(log.flaws(), ElementsAre(flaw_at("a dropout of the logger", start().size(), 0)));
}

TEST_F(Ulog, DropsTheMessageThatDamageStartsInAndGoesOn) {
  for (const std::string& after : {sync_message(), std::string()}) {
    const WholeLog log = read(start() + probe(1) + probe(2).substr(0, 14) +
                              std::string(300, '\xFF') + after + probe(3) + probe(4));
    EXPECT_THAT(log.values("probe", "x"), ElementsAre(1, 3, 4));
    EXPECT_THAT(log.flaws(), ElementsAre(flaw_at("damaged bytes", start().size() + 17)));
  }
}

TEST_F(Ulog, IsNotMisledByNoiseThatLooksLikeAHeader) {
  const WholeLog log = read(start() + probe(1) + probe(2).substr(0, 14) + "..." +
                            message('I', "....") + "......" + probe(3) + probe(4));
  EXPECT_THAT(log.values("probe", "x"), ElementsAre(1, 3, 4));
}

TEST_F(Ulog, WithAnUnknownIncompatibleFlagIsRefused) {
  EXPECT_THAT(refusal_of(start(2)), HasSubstr("/log: byte 16: an unknown incompatible flag"));
  EXPECT_THAT(refusal_of(start(1ULL << 56)), HasSubstr("an unknown incompatible flag"));
}

TEST_F(Ulog, SaysWhyATypeCannotBeDecodedAndReadsTheRest) {
  for (const auto& [members, cause] :
       {std::pair{"bad inner;", "a type contains itself"},
        {"absent inner;", "the type absent is not defined"},
        {"float x;", "it has no timestamp"},
        {"float[99999999999] x;", "an array's length is not a number below 65536"},
        {"double[60000] x;", "a type is larger than a message can be"},
        {"probe[5000] x;", "a type has over 4096 members"}}) {
    const WholeLog log = read(start() + message('F', pack("bad:", members)) +
                              subscription(1, "bad") + data(1, "....") + probe(1));
    EXPECT_THAT(log.times("probe"), ElementsAre(1));
    EXPECT_THAT(log.flaws(), ElementsAre(HasSubstr(pack("bad, which cannot be decoded: ", cause))));
  }
}

TEST_F(Ulog, WithTooManyTopicsIsRefused) {
  std::string bytes = start();
  for (std::uint16_t id = 1; id <= 2048; ++id) bytes += subscription(id, "probe");
  EXPECT_THAT(refusal_of(bytes), EndsWith("there are over 2048 topics"));
}

TEST_F(Ulog, GivesTheSelectedColumnsToStreamsThatOutliveIt) {
  auto log = sim::open_log_with_topics(folder.write("log", start() + probe(1) + probe(2)));
  const auto first = log->read({{0, {1, 0}}});
  const auto second = log->read({{0, {}}});
  log.reset();
  EXPECT_THAT(first->next()->values, ElementsAre(1, 1e6));
  EXPECT_EQ(first->place(), fmt::format("byte {}", start().size()));
  EXPECT_EQ(second->next()->time_s, 1);
  EXPECT_THAT(first->next()->values, ElementsAre(2, 2e6));
}

}  // namespace
}  // namespace hil::test::ulog
