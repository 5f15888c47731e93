#include <csignal>

#include "hil/error.hpp"
#include "hil/recording/recording_reader.hpp"
#include "tests/adapters/boards/images.hpp"
#include "tests/support/errors.hpp"

namespace hil::test {
namespace {

using namespace testing;

class OnArm : public TestWithParam<std::string> {
 protected:
  static Outcome drill(Settings settings, const RunOptions& options = {}) {
    settings.insert(settings.begin(), "duration_s=0.2");
    return run_on(still(settings), emulated(GetParam(), "drill"), options);
  }
};
INSTANTIATE_TEST_SUITE_P(Both, OnArm, Values("stm32f4", "zynq7000"), name_of_board);

TEST_P(OnArm, OneImageRunsEveryEstimatorAsTheHostDoes) {
  for (Scenario scenario : every_estimator("1")) {
    scenario.plan.samples = std::min<std::uint64_t>(scenario.plan.samples, 70);
    const Outcome board = run_on(scenario, "emulator:" + GetParam());
    ASSERT_EQ(board["samples.answered"], scenario.plan.samples) << board.summary.reason;
    EXPECT_LT(disagreement(board, run_on(scenario)), 2e-5) << scenario.json;
    EXPECT_GT(board["timing.step_instructions.p50"], 100);
  }
}

TEST_P(OnArm, ACrashIsOnTheConsoleAndFailsTheRun) {
  const ScratchFolder folder;
  const Outcome run = drill({"estimator.parameters.crash_after=15"}, {.folder = folder.path()});
  EXPECT_EQ(run["samples.answered"], 20) << run.summary.reason;
  EXPECT_EQ(run["link.resets"], 1);
  EXPECT_EQ(run.summary.reason, "a check failed: link.resets");
  EXPECT_THAT(console_in(folder / "run.mcap"),
              AnyOf(HasSubstr("hard fault at 0x08"), HasSubstr("undefined instruction at 0x001")));
  EXPECT_EQ(to_json(summarize_recording(folder / "run.mcap")), to_json(run.summary));

  EXPECT_THAT(drill({"estimator.parameters.crash_after=0"}).summary.reason,
              EndsWith("was reset during the run, each time that it got sample 0"));
}

TEST(Stm32, FivePercentMoreInstructionsFailTheBaselineAndTheSameFirmwarePassesTenTimes) {
  const ScratchFolder folder;
  folder.write("s.json", still({"duration_s=0.2"}).json);
  const std::string run = "hil run s.json --target '" + emulated("stm32f4", "drill") + "' ";
  ASSERT_EQ(run_shell(folder.path(), run + "--out before").status, 0);
  const std::string again = run + "--baseline before/summary.json ";
  for (int i = 0; i < 10; ++i)
    EXPECT_THAT(run_shell(folder.path(), again), Field(&Finished::status, 0));

  // A hundred more, on a little over two thousand.
  EXPECT_THAT(run_shell(folder.path(), again + "--set estimator.parameters.extra_hundreds=1"),
              FieldsAre(1, HasSubstr("worse than the baseline: timing.step_instructions.p50"), ""));
}

TEST(Stm32, RunsAModelAtItsLimitsAndRefusesOnePastThem) {
  const auto chain = [](int states, const std::string& type) {
    Scenario scenario = parse_scenario(
        R"({"rate_hz": 10, "duration_s": 0.5, "plant": {"type": "discrete", "Q": 1}})",
        "chain.json", [&] {
          Settings settings{"estimator.type=" + type, "plant.A=[]", "sensors=[]"};
          for (int i = 0; i < states; ++i) {
            std::string row;
            for (int j = 0; j < states; ++j)
              row += (j == 0 ? "[" : ",") + std::to_string(0.5 * (j == i) + 0.3 * (j == i + 1));
            settings.push_back("plant.A." + std::to_string(i) + '=' + row + ']');
            if (i < 3)
              settings.push_back("sensors." + std::to_string(i) + R"(={"R":1,"C":)" + row +
                                 R"(],"name":"s)" + std::to_string(i) + "\"}");
          }
          return settings;
        }());
    return scenario;
  };
  for (const char* type : {"kalman", "decentralized_kalman"}) {
    const Outcome run = run_on(chain(15, type), "emulator:stm32f4");
    EXPECT_LT(disagreement(run, run_on(chain(15, type))), 1e-6) << run.summary.reason;
  }
  EXPECT_THAT(run_on(chain(16, "kalman"), "emulator:stm32f4").summary.reason,
              EndsWith("limit of 15 states, 12 readings and 4 inputs"));
}

TEST(Stm32, RunsAttitudeOnARealRecording) {
  HIL_NEED_TEST_DATA(in_test_data("broad-02.csv"));
  // Six seconds from where the motion starts.
  std::istringstream rows(text_of(in_test_data("broad-02.csv")));
  std::string stretch;
  int count = 0;
  for (std::string row; std::getline(rows, row); ++count) {
    if (count == 0 || (count > 10'800 && count <= 12'500)) stretch += row + '\n';
  }
  const ScratchFolder folder;
  const Scenario scenario =
      load_scenario(in_source("tests/hil/cli/broad-02.json"),
                    {"plant.file=" + folder.write("stretch.csv", stretch).string(), "score=null",
                     "score.from_s=2.5", "estimator.precision=float", "link.covariance=false"});
  const Outcome board = run_on(scenario, "emulator:stm32f4");
  EXPECT_EQ(board.summary.verdict, Verdict::kPass) << board.summary.reason;
  EXPECT_LT(disagreement(board, run_on(scenario)), 1e-4);
}

TEST(SeveralTargets, MayBeEmulatedBoards) {
  const Scenario scenario = shipped("three-sensors-fault", {"duration_s=0.03"});
  const Outcome apart = run_on(
      scenario,
      *link_for(scenario, std::vector<std::string>{"s1=emulator:zynq7000", "s2=emulator:stm32f4"}));
  EXPECT_LT(disagreement(apart, run_on(scenario)), 1e-6) << apart.summary.reason;
}

class OnAnyBoard : public TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(All, OnAnyBoard, Values("stm32f4", "zynq7000", "atmega2560", "riscv32"),
                         name_of_board);

TEST_P(OnAnyBoard, AnImageMadeFromAScenarioAgreesWithTheHost) {
  const Scenario scenario = shipped("cart", {"duration_s=0.3", "faults.0.start_s=0.2"});
  const Outcome board = run_on(scenario, emulated(GetParam(), "cart"));
  EXPECT_LT(disagreement(board, run_on(scenario)), 2e-5) << board.summary.reason;
  EXPECT_EQ(board["health.rangefinder.samples_distrusted"], 5);
}

TEST_P(OnAnyBoard, CountsInstructionsExactly) {
  const auto run_with = [&](const std::string& hundreds) {
    const Scenario scenario =
        still({"duration_s=0.2", "estimator.parameters.extra_hundreds=" + hundreds});
    return run_on(scenario, emulated(GetParam(), "drill"));
  };
  // The AVR turns a float into an integer in software, at a cost that depends on its exponent.
  const Outcome plain = run_with("8");
  const Outcome longer = run_with("15");
  EXPECT_THAT(plain["timing.step_instructions.p50"],
              AllOf(Gt(2800), Lt(GetParam() == "atmega2560" ? 3200 : 2900)));
  // Its steps differ, and an interrupt falls into some, so each is compared with its like.
  const double per_us = plain.summary.plan.instructions_per_us;
  std::vector<double> added;
  for (std::size_t i = 0; i < plain.records.size(); ++i) {
    added.push_back(per_us * (longer.records.at(i).answer.step_us.value() -
                              plain.records[i].answer.step_us.value()));
  }
  EXPECT_THAT(added, Contains(DoubleNear(700, 0.1)).Times(Ge(5)));
}

TEST(RiscV, RunsAScenarioAsGeneratedCodeAndReportsACrash) {
  const Scenario scenario = shipped("three-sensors", {"duration_s=0.1"});
  EXPECT_LT(
      disagreement(run_on(scenario, *link_for(scenario, "emulator:riscv32")), run_on(scenario)),
      2e-5);
  const ScratchFolder folder;
  const Outcome run = run_on(still({"duration_s=0.2", "estimator.parameters.crash_after=15"}),
                             emulated("riscv32", "drill"), {.folder = folder.path()});
  EXPECT_EQ(run["link.resets"], 1) << run.summary.reason;
  EXPECT_THAT(console_in(folder / "run.mcap"), HasSubstr("exception at 0x800"));
}

TEST_P(OnAnyBoard, ReportsItsPeakStack) {
  const auto peak = [&](const std::string& bytes) {
    return run_on(still({"duration_s=0.03", "estimator.parameters.stack_bytes=" + bytes}),
                  emulated(GetParam(), "drill"))["memory.stack_bytes"];
  };
  EXPECT_NEAR(peak("3000") - peak("1000"), 2000, 8);
}

TEST(Avr, RunsAnyLinearScenarioAsGeneratedCode) {
  for (const char* name : {"three-sensors", "oscillator"}) {
    Scenario scenario = shipped(name);
    scenario.plan.samples = 200;
    const Outcome board = run_on(scenario, *link_for(scenario, "emulator:atmega2560"));
    EXPECT_LT(disagreement(board, run_on(scenario)), 2e-5) << board.summary.reason;
    EXPECT_GT(board["timing.step_instructions.p50"], 1000) << "its floats are in software";
  }
  EXPECT_THAT(message_of<InputError>([] { link_for(shipped("boat"), "emulator:atmega2560"); }),
              EndsWith(R"(linear estimators, and "attitude" is none)"));
}

TEST(Emulator, RefusesAnImageThatIsNotForItsBoard) {
  const auto refusal = [](const std::filesystem::path& file) {
    return message_of<links::AddressError>(
        [&] { links::make_link("emulator:stm32f4?firmware=" + file.string()); });
  };
  EXPECT_THAT(refusal(in_build("tests/cart-atmega2560.elf")), HasSubstr("another processor"));
  EXPECT_THAT(refusal(in_build("tests/cart-stm32f4.bin")),
              HasSubstr("not a whole 32-bit ELF image"));
  EXPECT_THAT(refusal("absent.elf"), EndsWith("No such file or directory"));
}

TEST(Emulator, SaysWhatIsAmiss) {
  EXPECT_THAT(
      run_on(still({"link.connect_timeout_s=0.5"}), emulated("stm32f4", "drill") + "&uart=2")
          .summary.reason,
      HasSubstr("Check which UART"));
  const ScratchFolder folder;
  EXPECT_THAT(
      run_shell(folder.path(), "PATH=/nowhere " + program("hil") + " probe emulator:stm32f4").err,
      EndsWith("install qemu-system-arm\n"));
}

TEST(Emulator, IsStoppedHoweverTheRunEnds) {
  for (const int signal : {SIGINT, SIGKILL}) {
    const ScratchFolder folder;
    Process bench({program("hil"), "run", in_source("scenarios/three-sensors.json"), "--target",
                   "emulator:zynq7000", "--out", folder / "run"});
    const std::string id = std::to_string(bench.id());
    std::string child;
    ASSERT_TRUE(eventually([&] {
      child = text_of("/proc/" + id + "/task/" + id + "/children");
      return !child.empty() &&
             text_of("/proc/" + std::to_string(std::stoi(child)) + "/comm").starts_with("qemu");
    }));
    bench.signal(signal);
    bench.wait();
    EXPECT_TRUE(eventually([&] { return !is_running(std::stoi(child)); }));
  }
}

TEST(ArmLinux, RunsEveryEstimatorOverUdp) {
  Process target({"qemu-arm", "-L", "/usr/arm-linux-gnueabihf",
                  in_build("firmware/hil-target-armhf"), "--udp", "127.0.0.1:0"});
  const std::string line = target.first_line();
  for (const Scenario& scenario : every_estimator("0.3")) {
    const Outcome run = run_on(scenario, line.substr(line.find("udp:")));
    EXPECT_LT(disagreement(run, run_on(scenario)), 2e-5) << run.summary.reason;
  }
}

}  // namespace
}  // namespace hil::test
