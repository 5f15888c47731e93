#include <fmt/format.h>

#include "tests/plant_sim/logs/log_writers.hpp"
#include "tests/plant_sim/logs/whole_log.hpp"

// The formats, units and multipliers are those of ArduPilot's LogStructure.h.
namespace hil::test::dataflash {
namespace {

using testing::DoubleEq;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

class DataFlash : public LogTest {
 protected:
  static std::string start() {
    return header() + format(1, 15, "MAG", "QBhhh", "TimeUS,I,MagX,MagY,MagZ");
  }

  /// Of 18 bytes.
  static std::string mag(std::uint64_t time_s, std::uint8_t instance = 0) {
    return message(1, pack(time_s * 1'000'000, instance, std::int16_t{250}, 0));
  }
};

TEST_F(DataFlash, HasEachFormatCharacterWithItsScale) {
  const WholeLog log = read(
      header() + format(1, 49, "ONE", "QbBMhHiIqgfdn", "TimeUS,b,B,M,h,H,i,I,q,g,f,d,n") +
      format(2, 168, "TWO", "QNZcCeELa", "TimeUS,N,Z,c,C,e,E,L,a") +
      message(1, pack(1'500'000ULL, std::string(15, '\xFF'), -5LL, std::uint16_t{0xC100}, 0.25F,
                      1e300, "name")) +
      message(2, pack(0ULL, std::string(80, 'x'), std::int16_t{-1234}, std::uint16_t{35'999}, -5,
                      4'000'000'000U, -1'234'567'890, std::string(62, '\0'), std::int16_t{-9})));
  EXPECT_EQ(log.format(), "ArduPilot DataFlash");
  EXPECT_THAT(log.topic_names(), ElementsAre("ONE", "TWO"));
  log.expect_as_listed(R"(ONE time 1.5
      ONE b -1
      ONE B 255
      ONE M 255
      ONE h -1
      ONE H 65535
      ONE i -1
      ONE I 4294967295
      ONE q -5
      ONE g -2.5
      ONE f 0.25
      ONE d 1e300
      TWO c -12.34
      TWO C 359.99
      TWO e -0.05
      TWO E 4e7
      TWO L -123.456789
      TWO a[31] -9)",
                       1e-15);
  EXPECT_THAT(log.flaws(), IsEmpty());
}

TEST_F(DataFlash, AppliesAMultiplierOnceAndInFullPrecision) {
  const WholeLog log =
      read(header() + format(1, 22, "ATT", "QccCLi", "TimeUS,Roll,Pitch,Yaw,Lat,Raw") +
           units(1, "sddhDD", "FBBBGG") +
           message(1, pack(0ULL, std::int16_t{1000}, std::int16_t{0}, std::uint16_t{0}, 473'977'420,
                           473'977'420)));
  EXPECT_THAT(log.values("ATT", "Roll"), ElementsAre(10));
  EXPECT_THAT(log.values("ATT", "Lat"), ElementsAre(DoubleEq(47.397742)));
  EXPECT_THAT(log.values("ATT", "Raw"), ElementsAre(DoubleEq(47.397742)));
  EXPECT_EQ(log.unit("ATT", "Yaw"), "deg");
  EXPECT_EQ(log.field("ATT", "Attitude"), "orientation of Roll Pitch Yaw");
  EXPECT_EQ(log.topic("ATT").frames, (sim::Frames{sim::WorldFrame::kNed, sim::BodyFrame::kFrd}));
}

TEST_F(DataFlash, SplitsInstancesEvenWhereTheirUnitsComeLate) {
  const WholeLog log = read(start() + mag(1, 1) + units(1, "s#GGG", "F-CCC") + mag(2) + mag(3, 1));
  EXPECT_THAT(log.times("MAG"), ElementsAre(2));
  EXPECT_THAT(log.times("MAG[1]"), ElementsAre(1, 3));
  EXPECT_THAT(log.values("MAG", "MagX"), ElementsAre(0.25));
  EXPECT_EQ(log.unit("MAG", "MagX"), "gauss");
  EXPECT_EQ(log.field("MAG[1]", "Mag"), "magnetometer of MagX MagY MagZ");
}

TEST_F(DataFlash, FromBeforeUnitsHasTheUsualOnesAndTheBoardsClock) {
  const WholeLog log =
      read(start() + format(2, 16, "IMU2", "Ifff", "TimeMS,GyrX,GyrY,GyrZ") +
           format(3, 10, "GPS", "IHI", "TimeMS,Week,T") + format(4, 1, "EV", "B", "Id") + mag(1) +
           message(2, pack(2500, 0.F, 0.F, 0.F)) +
           message(3, pack(400'000'000, std::uint16_t{1800}, 3000)) + message(4, "."));
  EXPECT_THAT(log.topic_names(), ElementsAre("IMU2", "MAG", "GPS"));
  EXPECT_THAT(log.values("MAG", "MagX"), ElementsAre(250));
  EXPECT_EQ(log.unit("MAG", "MagX"), "mgauss");
  EXPECT_EQ(log.field("IMU2", "Gyr"), "gyroscope of GyrX GyrY GyrZ");
  EXPECT_THAT(log.times("IMU2"), ElementsAre(2.5));
  EXPECT_THAT(log.times("GPS"), ElementsAre(3));
}

TEST_F(DataFlash, GoesOnPastDamageThatHoldsAFalseMarker) {
  const WholeLog log = read(start() + mag(1) + mag(2).substr(0, 12) + "........\xA3\x95\x01" +
                            std::string(40, '.') + mag(3) + mag(4).substr(0, 7));
  EXPECT_THAT(log.times("MAG"), ElementsAre(1, 3));
  EXPECT_THAT(log.flaws(), ElementsAre(fmt::format("damaged bytes: 1 from byte {}, 1 skipped",
                                                   start().size() + 18),
                                       HasSubstr("a cut-off end")));
}

TEST_F(DataFlash, NeverReadsAMessageByAnotherDefinition) {
  const WholeLog log = read(start() + mag(1) + format(1, 8, "MAG", "Q", "TimeUS") +
                            message(1, pack(0ULL)) + format(2, 1, "BAD", "Qd", "TimeUS,x") +
                            message(2, ".") + format(3, 1, "NEW", "!", "x") + message(3, "."));
  EXPECT_THAT(log.times("MAG"), ElementsAre(1));
  EXPECT_THAT(log.flaws(), ElementsAre(HasSubstr("a type that was defined anew"),
                                       HasSubstr("do not add up to its length"),
                                       HasSubstr("the format character '!' is not known")));
}

}  // namespace
}  // namespace hil::test::dataflash
