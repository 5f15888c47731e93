#include <numbers>

#include "hil/scenario/plants/catalogue.hpp"
#include "tests/hil/replay/replays.hpp"

namespace hil::test {
namespace {

using namespace testing;
using std::numbers::pi;

class ReplayedConventions : public Replays {
 protected:
  /// Two rows that have these cells.
  static std::string twice(const std::string& names, const std::string& cells) {
    return fmt::format("t,y,{0}\n0,0,{1}\n0.1,0,{1}\n", names, cells);
  }

  /// In degrees, from the orientation with this yaw and pitch in east-north-up.
  static double error_of(const Replayed& replayed, double yaw, double pitch) {
    const std::vector<double>& q = replayed.truths[0];
    const double cy = std::cos(yaw / 2);
    const double sy = std::sin(yaw / 2);
    const double cp = std::cos(pitch / 2);
    const double sp = std::sin(pitch / 2);
    const double dot = q[0] * cy * cp - q[1] * sy * sp + q[2] * cy * sp + q[3] * sy * cp;
    return 2 * std::acos(std::min(std::abs(dot), 1.0)) * 180 / pi;
  }

  const std::string euler = R"(plant.truth.orientation=["r","p","h"])";
};

// A body that points north with its nose 30° up has yaw 90° and pitch −30° in the bench's frames.
TEST_F(ReplayedConventions, TurnAQuaternionFromAnyFrames) {
  const std::string quaternion = R"(plant.truth.orientation=["w","i","j","k"])";
  const Settings ned{quaternion, "plant.world_frame=NED", "plant.body_frame=FRD"};
  EXPECT_LT(
      error_of(replay(twice("w,i,j,k", "0.9659258263,0,0.2588190451,0"), ned), pi / 2, -pi / 6),
      1e-3);
  EXPECT_LT(
      error_of(replay(twice("w,i,j,k", "0.9659258263,0,0.2588190451,0"),
                      {quaternion, "plant.world_frame=NWU", "plant.quaternion=world_to_body"}),
               pi / 2, -pi / 6),
      1e-3);
}

TEST_F(ReplayedConventions, MakeAQuaternionOfEulerAngles) {
  Settings ned{euler, "plant.world_frame=NED", "plant.body_frame=FRD"};
  const Replayed by_header = replay(twice("r [deg],p,h", "0,30,0"), ned);
  EXPECT_THAT(by_header.plan.truth, ElementsAre("qw", "qx", "qy", "qz"));
  EXPECT_LT(error_of(by_header, pi / 2, -pi / 6), 1e-3);
  EXPECT_LT(error_of(replay(twice("r,p,h", "0,0.5,1"), {euler}), 1, 0.5), 1e-3);

  EXPECT_THAT(refusal(twice("r,p,h", "0,30,0"), ned),
              AllOf(HasSubstr("plant.units: at line 2"), HasSubstr(R"({"orientation": "deg"})")));
  ned.emplace_back("plant.units.orientation=deg");
  EXPECT_LT(error_of(replay(twice("r,p,h", "0,30,0"), ned), pi / 2, -pi / 6), 1e-3);
}

TEST_F(ReplayedConventions, OfATruthFileAreItsOwn) {
  folder.write("truth.csv", twice("r,p,h", "0,30,0"));
  const Replayed replayed =
      replay(twice("z", "0"), {euler, "plant.body_frame=FRD", R"(plant.truth_file=
      {"file": "truth.csv", "time": "t", "world_frame": "NWU", "units": {"orientation": "deg"}})"});
  EXPECT_LT(error_of(replayed, pi / 2, pi / 6), 1e-3);
}

TEST_F(ReplayedConventions, TurnTypedSensorsAndBodyRates) {
  const Replayed replayed =
      replay(twice("a,b,c", "1,2,3"),
             {"plant.body_frame=FRD", R"(plant.truth={"x":"b","wx":"a","wy":"b","bias_z":"c"})",
              "plant.units.wy=mrad/s", R"(sensors=[
      {"name": "m", "type": "magnetometer", "columns": ["a", "b", "c"], "unit": "gauss"},
      {"name": "g", "type": "gyroscope", "columns": ["a", "b", "c"], "body_frame": "FLU"},
      {"name": "u", "columns": ["a", "b", "c"]}])"});
  EXPECT_THAT(replayed.truths[0], ElementsAre(2, 1, -0.002, -3));
  EXPECT_THAT(replayed.readings[0], Pointwise(DoubleEq(), {100, -200, -300, 1, 2, 3, 1, 2, 3}));
}

TEST_F(ReplayedConventions, LeaveAHeadersUnitAloneWhereItWasNeverApplied) {
  const Replayed replayed =
      replay(twice("roll [deg],pitch [deg],yaw [deg],m [gauss]", "10,20,30,1"),
             {R"(plant.truth={"roll":"roll","pitch":"pitch","yaw":"yaw"})",
              R"(sensors.0={"name":"m","type":"magnetometer","columns":["m","m","m"]})"});
  EXPECT_THAT(replayed.truths[0], ElementsAre(10, 20, 30));
  EXPECT_THAT(replayed.readings[0], Each(1));
  EXPECT_THAT(replayed.notes(), Contains(EndsWith(R"("unit": "gauss")")));
}

TEST_F(ReplayedConventions, GiveStatesAndInputsTheirUnits) {
  const Settings settings{"plant.truth.x=a", "plant.inputs.u=b",
                          R"(plant.units={"x":"cm","u":"mV"})"};
  const Scenario scenario = load(twice("a,b", "150,3300"), settings);
  EXPECT_THAT(Replayed(scenario).truths[0], ElementsAre(1.5));
  EXPECT_THAT(Replayed(scenario).inputs[0], ElementsAre(3.3));
  EXPECT_EQ(scenario.plant->channels.at(0).unit(), "m");
  EXPECT_THAT(refusal(twice("a", "1"), {settings[0], "plant.units.xx=cm"}),
              HasSubstr("plant.units.xx: unknown key"));
}

}  // namespace
}  // namespace hil::test
