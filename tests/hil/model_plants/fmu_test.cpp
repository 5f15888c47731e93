#include "tests/hil/model_plants/plants.hpp"

namespace hil::test {
namespace {

using namespace testing;

class MotorFmu : public TestWithParam<int> {
 protected:
  static Scenario motor(const Settings& settings = {}) {
    return parse_scenario(kMotorScenario, "s.json", settings, open_fmu(motor_fmu(GetParam())));
  }

  static std::string refusal(const std::string& setting) {
    return message_of<InputError>([&] { motor({setting}); });
  }

  /// Runs `hil COMMAND` in a folder that has s.json and "my motor.fmu". Its temporary folder has a
  /// name that a URI must escape, and must be left empty.
  Finished shell(const std::string& command) const {
    folder_.write("s.json", kMotorScenario);
    copy_file(motor_fmu(GetParam()), folder_ / "my motor.fmu",
              std::filesystem::copy_options::skip_existing);
    create_directory(folder_ / "100% é");
    Finished finished = run_shell(folder_.path(), R"(TMPDIR="$PWD/100% é" hil )" + command);
    EXPECT_TRUE(is_empty(folder_ / "100% é"));
    return finished;
  }

  ScratchFolder folder_;
};

TEST_P(MotorFmu, FollowsItsClosedFormWithTheConstantsThatAreGiven) {
  const auto truth = truth_of(motor({R"(plant.states=["shaft.speed", "steps", "is_fast"])",
                                     R"(plant.constants={"gain": 1, "tau": 0.25, "gear": 2})",
                                     R"(estimator={"type": "external"})"}));
  for (std::size_t k = 0; k < 100; ++k) {
    const double speed = 10 - 7 * std::exp(-static_cast<double>(k) / 25);
    EXPECT_NEAR(truth[0][k], speed, 1e-12);
    EXPECT_EQ(truth[1][k], k);
    EXPECT_EQ(truth[2][k], speed > 5 ? 1 : 0);
  }
}

TEST_P(MotorFmu, HasSensorsThatReadExpressions) {
  const Outcome outcome =
      run_echo(motor({R"(sensors=[{"name": "y", "reads": "2*shaft_speed + t"}])",
                      R"(estimator={"type": "external"})"}));
  EXPECT_NEAR(outcome.readings(0)[50], 2 * (10 - 7 * std::exp(-1)) + 0.5, 1e-5);
}

TEST_P(MotorFmu, AgreesWithFmpy) {
  const std::filesystem::path python = in_source(".cache/fmpy/bin/python");
  if (!exists(python)) {
    ASSERT_STRNE(std::getenv("CI"), "true") << "FMPy is absent";
    GTEST_SKIP() << "FMPy is absent. Install micromamba, and run scripts/test again.";
  }
  const auto truth = truth_of(motor(
      {"plant.constants.gain=3",
       R"(plant.inputs=[{"name": "drive.voltage", "type": "sine", "frequency_hz": 2}])",
       R"(faults=[{"type": "parameter", "parameter": "tau", "value": 0.1, "start_s": 0.5}])"}));
  EXPECT_THAT(truth[0], Pointwise(DoubleNear(1e-13),
                                  numbers_from(python, "fmpy_motor.py", motor_fmu(GetParam()))));
}

TEST_P(MotorFmu, TakesFaultsAndCommands) {
  const auto last_speed = [](const std::string& setting) {
    return run_echo(motor({"duration_s=20", "sensors.0.R=0", setting})).truths(0).back();
  };
  EXPECT_NEAR(
      last_speed(R"(faults=[{"type": "parameter", "parameter": "constants.gear", "factor": 3}])"),
      30, 1e-6);
  EXPECT_NEAR(
      last_speed(R"(faults=[{"type": "parameter", "parameter": "gear", "value": 3, "end_s": 1}])"),
      10, 1e-6);
  EXPECT_NEAR(last_speed(R"(faults=[{"type": "parameter", "parameter": "is_braked", "value": 1}])"),
              0, 1e-6);
  EXPECT_NEAR(
      last_speed(R"(faults=[{"type": "disturbance", "input": "drive_voltage", "value": 1}])"), 12,
      1e-6);
  EXPECT_NEAR(
      last_speed(
          R"(plant.inputs=[{"name": "drive.voltage", "type": "target", "gains": {"shaft_speed": 1}, "range": 4}])"),
      8, 1e-6);
}

TEST_P(MotorFmu, HoldsAnInputAtAConstant) {
  EXPECT_NEAR(truth_of(motor({"plant.constants.is_braked=1"}))[0][50], 3 * std::exp(-1), 1e-12);
}

TEST_P(MotorFmu, InstancesDoNotShareItsGlobalVariables) {
  const Scenario scenario = motor();
  Simulation first(scenario);
  Simulation second(scenario);
  for (int k = 0; k <= 50; ++k) {
    first.step();
    second.step();
  }
  EXPECT_NEAR(first.truth[0], 10 - 7 * std::exp(-1), 1e-12);
  EXPECT_EQ(second.truth, first.truth);
}

TEST_P(MotorFmu, AMistakeInANameIsExplained) {
  EXPECT_EQ(refusal("sensors.0.reads=speed_of_shaft.speed"),
            R"(s.json: sensors.0.reads: the FMU has no variable "speed_of_shaft.speed" that holds )"
            R"(a number. The nearest is "shaft.speed")");
  EXPECT_THAT(refusal("plant.inputs.0.name=tau"), EndsWith(R"("tau" is not an input of the FMU)"));
  EXPECT_THAT(refusal("plant.constants.steps=1"), EndsWith(R"(does not let "steps" be set)"));
  EXPECT_THAT(refusal("plant.file=motor.fmu"), EndsWith("--fmu FILE"));
  EXPECT_THAT(refusal(R"(faults=[{"type": "parameter", "parameter": "gain", "value": 1}])"),
              EndsWith("Export it as tunable"));
  EXPECT_THAT(refusal(R"(faults=[{"type": "disturbance", "state": "shaft_speed", "value": 1}])"),
              EndsWith("Give an input"));
}

TEST_P(MotorFmu, ItsErrorsAndLogLinesReachTheUser) {
  EXPECT_EQ(failure_of(motor({"plant.constants.fail_at=0.5"})),
            "at 0.51 s, the FMU failed in a step: the winding burnt out");
  EXPECT_THAT(failure_of(motor({"plant.constants.stop_at=0.5"})),
              HasSubstr("ended the simulation"));
  EXPECT_THAT(failure_of(motor({"plant.constants.tau=-1e-9"})),
              HasSubstr(R"("shaft.speed" is -inf)"));
  const Finished slow = shell("run s.json --fmu 'my motor.fmu' --set plant.constants.tau=200");
  EXPECT_EQ(slow.status, 0);
  EXPECT_THAT(slow.err, AllOf(HasSubstr("FMU: warning: a slow motor"), Not(HasSubstr("\x1b"))));
}

TEST_P(MotorFmu, ServesEachCommandAndIsInTheOneThatRepeatsARun) {
  const std::string fmu = " --fmu 'my motor.fmu'";
  EXPECT_EQ(shell("test s.json " + in_source("scenarios/observer.json").string() + fmu).status, 0);
  EXPECT_THAT(shell("sweep s.json --seeds 20 -j 4 --no-consistency" + fmu),
              FieldsAre(0, HasSubstr(fmu), ""));
  EXPECT_THAT(shell("search s.json --vary sensors.0.R=0.01:1" + fmu),
              FieldsAre(0, HasSubstr("failing.json" + fmu), ""));
  EXPECT_EQ(shell("design s.json").status, 0);
  for (const std::string command : {"run", "sweep"})
    EXPECT_THAT(shell(command + " s.json"), FieldsAre(2, "", EndsWith("add --fmu FILE\n")));
  EXPECT_THAT(shell("run " + in_source("scenarios/cart.json").string() + fmu).err,
              HasSubstr("it must be fmu"));
}

TEST_P(MotorFmu, ABaselineAndAResumedSweepNoticeAnotherFile) {
  const std::string same = " --fmu " + motor_fmu(GetParam()).string();
  const std::string other = " --fmu " + motor_fmu(5 - GetParam()).string();
  const std::string sweep = "sweep s.json --seeds 2 --no-consistency --out sweep";
  ASSERT_EQ(shell(sweep + " --fmu 'my motor.fmu'").status, 0);
  EXPECT_EQ(shell(sweep + same).status, 0);
  EXPECT_THAT(shell(sweep + other).err, HasSubstr("another sweep"));

  ASSERT_EQ(shell("run s.json --out first --fmu 'my motor.fmu'").status, 0);
  const std::string again = "run s.json --baseline first/summary.json";
  EXPECT_THAT(shell(again + same).out, Not(HasSubstr("fmu")));
  EXPECT_THAT(shell(again + other).out, ContainsRegex("differ.*fmu"));
}

INSTANTIATE_TEST_SUITE_P(Fmi, MotorFmu, Values(2, 3), PrintToStringParamName());

TEST(Fmi3, NamesAnArraysElementsAndAliases) {
  const auto truth = truth_of(
      parse_scenario(kMotorScenario, "s.json",
                     {R"(plant.states=["weights[1]", "weights[2]", "weights[3]", "omega"])",
                      R"(plant.constants={"weights[2]": 7})", R"(estimator={"type": "external"})",
                      R"(faults=[{"type": "parameter", "parameter": "weights[3]", "factor": 2}])",
                      "duration_s=0.02"},
                     open_fmu(motor_fmu(3))));
  EXPECT_THAT(truth, ElementsAre(ElementsAre(1, 1), ElementsAre(7, 7), ElementsAre(3, 6),
                                 ElementsAre(3, Gt(3))));
}

}  // namespace
}  // namespace hil::test
