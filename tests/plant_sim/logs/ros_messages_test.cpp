#include <fmt/format.h>

#include "tests/plant_sim/logs/log_writers.hpp"
#include "tests/plant_sim/logs/whole_log.hpp"

namespace hil::test::ros_messages {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::IsNan;

class RosMessages : public LogTest {
 protected:
  /// The messages are on /topic, and are received at 100 s, 101 s and so on.
  WholeLog read_as(std::string_view type, std::string_view definition,
                   const std::vector<std::string>& messages) const {
    std::string bytes = mcap_file::header() + mcap_file::channel(1, "/topic", type, definition);
    std::uint64_t receipt_s = 100;
    for (const std::string& message : messages)
      bytes += mcap_file::message(1, receipt_s++ * 1'000'000'000, message);
    return read(bytes + mcap_file::footer());
  }

  WholeLog read_stamps(std::initializer_list<std::int32_t> stamps_s) const {
    std::vector<std::string> messages;
    for (const std::int32_t stamp_s : stamps_s) messages.push_back(magnetic_field(stamp_s, 0));
    return read_as("sensor_msgs/msg/MagneticField", "", messages);
  }

  static std::string header() { return pack(5, 0, counted(pack("imu", '\0'))); }
  static std::string zeros(std::size_t count) { return std::string(count * sizeof(double), {}); }
};

TEST_F(RosMessages, WithNoHeaderHaveTheirTimeOfReceipt) {
  const WholeLog log = read_as("lab/msg/Level", "float32 level", {cdr(pack(2.F))});
  EXPECT_THAT(log.times("/topic"), ElementsAre(100));
  EXPECT_THAT(log.flaws(), IsEmpty());
}

TEST_F(RosMessages, NeverMixStampsWithTimesOfReceipt) {
  const WholeLog unstamped = read_stamps({0, 0});
  EXPECT_THAT(unstamped.times("/topic"), ElementsAre(100, 101));
  EXPECT_THAT(unstamped.flaws(), ElementsAre(HasSubstr("was given its time of receipt: 2 from")));

  const WholeLog partly_stamped = read_stamps({0, 50, 0, 52});
  EXPECT_THAT(partly_stamped.times("/topic"), ElementsAre(50, 52));
  EXPECT_THAT(partly_stamped.flaws(), ElementsAre(HasSubstr("a stamp of zero among others")));

  const WholeLog simulated = read_stamps({0, 1});
  EXPECT_THAT(simulated.times("/topic"), ElementsAre(0, 1));
  EXPECT_THAT(simulated.flaws(), IsEmpty());
}

TEST_F(RosMessages, HaveNoValueWhereTheirTypeMarksItAbsent) {
  const WholeLog imu = read_as("sensor_msgs/msg/Imu", "",
                               {cdr(pack(header(), zeros(4), -1.0, zeros(8), 0.5, zeros(23)))});
  EXPECT_THAT(imu.values("/topic", "orientation.w"), ElementsAre(IsNan()));
  EXPECT_THAT(imu.values("/topic", "angular_velocity.x"), ElementsAre(0.5));

  const auto fix = [](char status) {
    return cdr(pack(header(), status, "_______", 48.0, zeros(11), '\0'));
  };
  EXPECT_THAT(
      read_as("sensor_msgs/msg/NavSatFix", "", {fix('\xFF'), fix(0)}).values("/topic", "latitude"),
      ElementsAre(IsNan(), 48));
}

TEST_F(RosMessages, OfAKnownTypeAreReadDespiteAnUnusableDefinition) {
  const WholeLog log =
      read_as("sensor_msgs/msg/MagneticField", "module sensor_msgs {", {magnetic_field(7, 3)});
  EXPECT_THAT(log.values("/topic", "magnetic_field.x"), ElementsAre(3));
}

TEST_F(RosMessages, GiveAnEmptyTypeItsByteAndALongArrayNoColumns) {
  const WholeLog log =
      read_as("lab/msg/Odd", "Empty first\nuint8[300] packet\nuint8 last\n===\nMSG: lab/Empty\n",
              {cdr(pack(std::string(301, '.'), '\7'))});
  EXPECT_THAT(log.column_names("/topic"), ElementsAre("last"));
  EXPECT_THAT(log.values("/topic", "last"), ElementsAre(7));
}

TEST_F(RosMessages, ThatDoNotFitTheirTypeAreSkippedAndCounted) {
  const WholeLog log = read_as("lab/msg/List", "string[] names\nint32 last",
                               {cdr(pack(0xFFFFFFFFU, 0, 0)), cdr(pack(0, 1, 2)),
                                pack('\0', '\3', '\0', '\0', 0, 1), cdr(pack(0, 9))});
  EXPECT_THAT(log.values("/topic", "last"), ElementsAre(9));
  EXPECT_THAT(log.flaws(), ElementsAre(HasSubstr("a field runs past the end"),
                                       HasSubstr("it is longer than its type"),
                                       HasSubstr("it is not in plain CDR")));
}

TEST_F(RosMessages, OfAHostileTypeAreSkippedWithTheCause) {
  std::string doubling = "T0 a\n";
  for (int level = 0; level < 15; ++level)
    doubling += fmt::format("MSG: lab/T{0}\nT{1}[] a\nT{1}[] b\nT{1}[] c\n", level, level + 1);
  for (const auto& [definition, cause] :
       {std::pair<std::string, std::string>{"Bad[] inner", "a type contains itself"},
        {"Absent inner", "does not define the type \"lab/Absent\""},
        {"int8[99999999999] x", "the length of x is not valid"},
        {doubling + "MSG: lab/T15\n", "a type has over 4096 members"}}) {
    EXPECT_THAT(read_as("lab/msg/Bad", definition, {cdr("")}).flaws(),
                ElementsAre(HasSubstr(cause)));
  }
}

TEST_F(RosMessages, OfTheBenchHaveItsTimeAndItsTruth) {
  constexpr std::string_view kDefinition = R"(float64 t
      hil/Turn truth
      hil/Sensors sensor
      hil/Turn estimate
      MSG: hil/Sensors
      float64[3] gyro
      MSG: hil/Turn
      float64 qw
      float64 qx
      float64 qy
      float64 qz)";
  const WholeLog log = read_as("hil/msg/Sample", kDefinition, {cdr(zeros(12))});
  EXPECT_THAT(log.times("/topic"), ElementsAre(0));
  EXPECT_TRUE(log.topic("/topic").is_truth);
  EXPECT_EQ(log.field("/topic", "truth.orientation"),
            "orientation of truth.qw truth.qx truth.qy truth.qz");
  EXPECT_THAT(log.field("/topic", "estimate.orientation"), HasSubstr("estimate.qw"));
  EXPECT_EQ(log.field("/topic", "sensor.gyro"),
            "gyroscope of sensor.gyro[0] sensor.gyro[1] sensor.gyro[2]");
}

}  // namespace
}  // namespace hil::test::ros_messages
