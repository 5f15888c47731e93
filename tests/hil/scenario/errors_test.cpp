#include "tests/support/errors.hpp"

#include "hil/error.hpp"
#include "tests/hil/bench.hpp"

namespace hil::test {
namespace {

using testing::HasSubstr;
using testing::StartsWith;

struct Mistake {
  const char* scenario;
  const char* setting;
  const char* message;
};

const Mistake kMistakes[] = {
    {"cart", "durration_s=1", R"(durration_s: unknown key. Did you mean "duration_s"?)"},
    {"cart", "sensors.1.rate=5", R"(sensors.1.rate: unknown key. Did you mean "rate_hz"?)"},
    {"cart", "version=2", "version: this release of hil reads version 1, not 2"},
    {"cart", "rate_hz=-5", "rate_hz: must be from 0.001 to 1e+06, but is -5"},
    {"cart", "rate_hz=fast", R"(rate_hz: must be a number, but is "fast")"},
    {"cart", "duration_s=0", "duration_s: must be above zero, but is 0"},
    {"cart", "duration_s=0.0001", "duration_s: is too short for one sample"},
    {"cart", "seed=1.5", "seed: must be a whole number, zero or more, but is 1.5"},
    {"cart", "plant=null", "plant: the key is missing"},
    {"cart", "plant.type=continous",
     R"(plant.type: "continous" is not known. Did you mean "continuous"?)"},
    {"cart", "plant.A=[[1,2,3],[4,5,6]]", "plant.A: must be square, but is 2×3"},
    {"cart", "plant.A=[[1,2],[3]]", "plant.A.1: this row has 1 numbers, but the first has 2"},
    {"cart", "plant.A.0.1=true", "plant.A.0.1: must be a number, but is true"},
    {"cart", "plant.A=1", "plant.A: must be 2×2, but is 1×1"},
    {"cart", "plant.A.0.0=1e9",
     "plant.A: the model diverges past the range of a double within one period"},
    {"cart", "plant.B=null", "plant.B: a plant with inputs needs this key"},
    {"cart", "plant.Q=1", "plant.Q_psd: give Q or Q_psd, not both"},
    {"cart", "plant.Q_psd=-1", "plant.Q_psd: must be positive semidefinite"},
    {"cart", "plant.states.1=position", R"(plant.states.1: the name "position" is used twice)"},
    {"cart", "plant.states.1=a.b", "plant.states.1: a name cannot have a dot"},
    {"cart", "plant.colour.ar=[0.5]", "plant.colour: coloured noise is made sample by sample"},
    {"three-sensors", "plant.colour.ar=[1.1]", "plant.colour.ar: the noise would grow without end"},
    {"three-sensors", "plant.Q=[[1,0.5],[0,1]]", "plant.Q: must be symmetric"},
    {"cart", "sensors=[]", "sensors: must have 1 to 32 sensors"},
    {"cart", "sensors.0.C=[[1,0,0]]", "sensors.0.C: must have 2 columns, but is 1×3"},
    {"cart", "sensors.0.rate_hz=2000",
     "sensors.0.rate_hz: is above the scenario's rate of 1000 Hz"},
    {"cart", "sensors.0.range=[2,1]", "sensors.0.range: must be a number, or [lowest, highest]"},
    {"cart", "sensors.0.R=0",
     R"(estimator.R: the filter needs a positive definite R for the sensor "rangefinder")"},
    {"cart", "estimator.R.encodr=1", R"(estimator.R.encodr: unknown key. Did you mean "encoder"?)"},
    {"cart", "estimator.gate=9",
     "estimator.gate: must be the probability that a valid reading passes"},
    {"cart", "estimator.parameters.A=1",
     "estimator.parameters.A: the bench sends a parameter of this name itself"},
    {"cart", R"(estimator={"type":"attitude"})",
     R"(estimator.type: attitude needs a sensor of the type "gyroscope")"},
    {"cart", R"(estimator={"type":"external","outputs":["postion"]})",
     "estimator: no output has a truth"},
    {"cart", "compare.ungated.type=external",
     "compare.ungated.type: a compared estimator runs in-process"},
    {"cart", "faults.0.sensor=gps",
     R"(faults.0.sensor: "gps" is not known. Choose from: rangefinder, encoder)"},
    {"cart", "faults.0.value=[1,2]", "faults.0.value: must be one number or a list of 1"},
    {"cart", "faults.0.type=dropout", "faults.0.value: unknown key"},
    {"cart", "faults.0.end_s=1", "faults.0.end_s: must be after start_s"},
    {"cart", "checks.0.max=null", "checks.0: a check needs min, max or both"},
    {"cart", "score.to_s=0.1", "score.to_s: is before from_s"},
    {"three-sensors", "estimator.type=kalman_bucy",
     R"(estimator.type: it needs a continuous model. For a discrete one, use "kalman")"},
    {"observer", "estimator.poles=[-1]", "estimator.poles: there must be 2 poles"},
    {"observer", "estimator.poles=[-1,[-1,1]]",
     "estimator.poles: the poles -1 ± 1j must both be given"},
    {"observer", R"(estimator={"type":"luenberger","gain":[4,-5]})",
     "estimator: the observer would be unstable, with a pole at 2"},
    {"observer", "estimator.gain=[4,3]", "estimator.poles: give poles or a gain, not both"},
    {"oscillator", "estimator.pulses=0", "estimator.pulses: must be from 1 to"},
    {"hinf-optimal", "estimator.gamma=19",
     "estimator.gamma: no filter exists at γ = 19. The smallest that works is 19.7013"},
    {"hinf-optimal", "estimator.L=null",
     "estimator.method: interpolation does not apply: it takes an L of one row"},
    {"three-sensors-fault", "estimator.P0=0",
     "estimator.P0: must be positive definite, as fusion inverts it"},
    {"boat", "plant.orientation0=[1,1,0,0]", "plant.orientation0: must be a unit quaternion"},
    {"boat", R"(estimator={"type":"kalman"})",
     "estimator.A: this key is required, as the plant has no linear model"},
};

TEST(ScenarioErrors, NameTheFileTheKeyAndTheCause) {
  for (const Mistake& mistake : kMistakes) {
    EXPECT_THAT(message_of<InputError>([&] { shipped(mistake.scenario, {mistake.setting}); }),
                HasSubstr(std::string(mistake.scenario) + ".json: " + mistake.message));
  }
}

std::string complaint_about(const std::string& text) {
  return message_of<InputError>([&] { parse_scenario(text, "s.json"); });
}

TEST(ScenarioErrors, PlaceAFaultInTheJson) {
  EXPECT_THAT(complaint_about("{\n\"seed\": 1,\n}"), StartsWith("s.json: line 3, column 1: "));
  EXPECT_EQ(complaint_about(R"({"faults": [{}, {"std": 1, "std": 2}]})"),
            "s.json: faults.1.std: the key is given twice");
  EXPECT_THAT(complaint_about(std::string(100'000, '[')), HasSubstr("more than 32 deep"));
  EXPECT_EQ(complaint_about("[]"), "s.json: a scenario must be an object, in braces");
}

TEST(ScenarioErrors, NameAFileThatCannotBeRead) {
  const ScratchFolder folder;
  EXPECT_THAT(message_of<InputError>([&] { load_scenario(folder / "none.json"); }),
              HasSubstr("none.json: No such file or directory"));
  EXPECT_THAT(message_of<InputError>([&] { load_scenario(folder.path()); }),
              HasSubstr("Is a directory"));
}

TEST(ScenarioErrors, NameASettingThatLeadsNowhere) {
  const auto complaint = [](const char* setting) {
    return message_of<InputError>([&] { shipped("cart", {setting}); });
  };
  EXPECT_EQ(complaint("seed"), "--set seed: this is not DOTTED.PATH=JSON");
  EXPECT_EQ(complaint("faults.5.std=1"),
            "--set faults.5.std=1: faults is a list of 1, indexed by number from 0");
  EXPECT_EQ(complaint("seed.x=1"), "--set seed.x=1: seed is a plain value, with nothing inside it");
  EXPECT_THAT(complaint("plant.A=[[1"), StartsWith("--set plant.A=[[1: line 1, column 4"));
}

}  // namespace
}  // namespace hil::test
