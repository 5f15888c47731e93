#include <fmt/format.h>

#include "tests/plant_sim/logs/log_writers.hpp"
#include "tests/plant_sim/logs/whole_log.hpp"

namespace hil::test::nmea {
namespace {

using testing::DoubleEq;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::IsNan;

using Nmea = LogTest;

std::string gga(std::string_view time) {
  return sentence(fmt::format("GPGGA,{},4830.000,N,01115.000,W,1,08,0.9,545.4,M,46.9,M,,", time));
}

std::string rmc(std::string_view time, std::string_view date) {
  return sentence(fmt::format("GNRMC,{},A,4830.000,S,01115.000,E,36.0,84.4,{},,,A", time, date));
}

std::string vtg() {
  return sentence("GPVTG,54.7,T,,M,,N,36.0,K,A");
}

TEST_F(Nmea, AgreesWithPynmea2AcrossMidnight) {
  const std::string listing = run_peer(HIL_PYTHON, "write_nmea.py", {"drive"});
  const WholeLog log(folder / "drive");
  EXPECT_EQ(log.format(), "NMEA 0183");
  EXPECT_EQ(log.expect_as_listed(listing, 1e-13), 1700);
  EXPECT_EQ(log.field("GGA", "position"), "field of latitude longitude altitude");
  EXPECT_EQ(log.unit("RMC", "speed"), "m/s");
  EXPECT_THAT(log.flaws(), IsEmpty());
}

TEST_F(Nmea, SkipsAndCountsWhatItsChecksumDoesNotVouchFor) {
  std::string wrong = gga("000002");
  wrong[20] ^= 1;
  const WholeLog log = read(gga("000001") + wrong + wrong + gga("000003").substr(0, 30) + "\r\n" +
                            gga("000004") + gga("250000") + gga("000005").substr(0, 40));
  EXPECT_THAT(log.times("GGA"), ElementsAre(1, 4));
  EXPECT_THAT(log.flaws(),
              ElementsAre("a wrong checksum: 2 from line 2, 2 skipped",
                          "a sentence with no checksum: 1 from line 4, 1 skipped",
                          "a sentence with a field that is not valid: 1 from line 6, 1 skipped",
                          "a cut-off end: 1 from line 7, 1 skipped"));
}

TEST_F(Nmea, FromAReceiverThatSendsNoChecksumsIsRead) {
  const WholeLog log = read("$GPGGA,000001,4830.0,N,01115.0,W,1,07,2.3,115.4,M,33.3,M,,\n");
  EXPECT_THAT(log.values("GGA", "longitude"), ElementsAre(-11.25));
}

TEST_F(Nmea, WithNoFixHasNoPosition) {
  const WholeLog log = read(sentence("GPGGA,,,,,,0,00,,,,,,,") +
                            sentence("GPGGA,000001,0000.0,N,00000.0,E,0,03,50.0,0.0,M,0.0,M,,") +
                            sentence("GPRMC,000001,V,36000.0,N,72000.0,E,0.0,,060180,,") +
                            sentence("GPVTG,0.0,T,,M,0.0,N,0.0,K,N"));
  EXPECT_THAT(log.values("GGA", "latitude"), ElementsAre(IsNan()));
  EXPECT_THAT(log.values("GGA", "satellites"), ElementsAre(3));
  EXPECT_THAT(log.values("RMC", "speed"), ElementsAre(IsNan()));
  EXPECT_THAT(log.values("VTG", "course"), ElementsAre(IsNan()));
  EXPECT_THAT(log.flaws(), ElementsAre("a sentence with no time: 1 from line 1, 1 skipped"));
}

TEST_F(Nmea, GivesAVtgTheTimeOfItsEpochOrSkipsIt) {
  const WholeLog log = read(vtg() + gga("000001") + vtg() + vtg() + rmc("000003", "010125") +
                            sentence("GPVTG,54.7,,,72.0"));
  EXPECT_THAT(log.times("VTG"), ElementsAre(1, 3));
  EXPECT_THAT(log.values("VTG", "speed"), ElementsAre(DoubleEq(10), DoubleEq(20)));
  EXPECT_THAT(log.flaws(), ElementsAre("a sentence with no time: 2 from line 1, 2 skipped"));
}

TEST_F(Nmea, KeepsOneClockThroughALateSentenceAndAGapOfDays) {
  const WholeLog log = read(gga("235959") + gga("000000") + rmc("235959", "280224") +
                            gga("000001") + rmc("000002", "020324"));
  EXPECT_THAT(log.times("GGA"), ElementsAre(86'399, 86'400, 86'401));
  EXPECT_THAT(log.times("RMC"), ElementsAre(86'399, 3 * 86'400 + 2));
  EXPECT_THAT(log.flaws(), ElementsAre(HasSubstr("a date that does not follow")));
}

TEST_F(Nmea, IsFoundAmongPrefixesNoiseAndOtherSentences) {
  const WholeLog log =
      read(pack("\xB5\x62$\x01", '\0', gga("000001"), "[12:00:01.5] ", gga("000002"),
                sentence("GPGSV,1,1,00"), sentence("PGRMC,A,218.8,100"), "$GPG", gga("000003")));
  EXPECT_THAT(log.topic_names(), ElementsAre("GGA"));
  EXPECT_THAT(log.times("GGA"), ElementsAre(1, 2, 3));
  EXPECT_THAT(log.flaws(), IsEmpty());
}

TEST_F(Nmea, IsNotWhatATableIs) {
  for (const std::string& table :
       {std::string(), std::string("t,x\n0,1\n"), "t,x\n0,1\n1,2\n" + gga("000001") + "2,3\n",
        sentence("IMU,0,1,2") + sentence("ACCEL,0,1,2")})
    EXPECT_EQ(refusal_of(table), "no format claims it");
}

}  // namespace
}  // namespace hil::test::nmea
