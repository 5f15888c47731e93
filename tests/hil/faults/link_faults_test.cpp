#include "hil/error.hpp"
#include "hil/recording/recording_reader.hpp"
#include "tests/hil/every_estimator.hpp"
#include "tests/support/errors.hpp"
#include "tests/support/terminals.hpp"

namespace hil::test {
namespace {

using namespace testing;

constexpr const char* kRoughLine = R"(faults=[{"type":"link_loss","probability":0.2},
  {"type":"link_duplication","probability":0.2}, {"type":"link_corruption","probability":0.2}])";

/// A script that counts its steps, and answers a repeated line as before.
constexpr const char* kCounter =
    "exec:n=0; while IFS=, read -r seq rest; do [ $seq -lt $n ] || n=$((n+1)); echo "
    "$seq,$((seq+1)); done";

TEST(LinkFaults, ChangeNoEstimateInLockstepOnAnyLink) {
  const NullModem cable;
  const RunningTarget udp;
  const RunningTarget serial("--serial", cable.one_end());
  const Scenario rough = shipped("cart", {"duration_s=1", kRoughLine});
  const Outcome clean = run_on(shipped("cart", {"duration_s=1", "faults=null"}));
  std::vector<std::uint64_t> touched;
  for (const std::string& target :
       {std::string("native"), udp.address(), "serial:" + cable.other_end(),
        "exec:'" + program("hil-target") + "' --stdio"}) {
    const Outcome run = run_on(rough, target);
    EXPECT_TRUE(run.estimates() == clean.estimates()) << target << ": " << run.summary.reason;
    // A try gets through both ways with the probability 0.8⁴, so 1.44 more are needed on average.
    EXPECT_GT(run["link.resent"], 800);
    EXPECT_GT(run["link.corrupt_frames"], 300);
    EXPECT_NEAR(run["faults.link_loss.samples_affected"], 360, 50);
    const auto masks = run.column([](const Record& record) { return record.faults; });
    if (touched.empty()) touched = masks;
    EXPECT_EQ(masks, touched);
  }
}

TEST(LinkFaults, ReachTheTextProtocol) {
  const Outcome run = run_on(
      still(
          {R"(faults=[{"type":"link_loss","probability":0.3}, {"type":"link_reordering","probability":0.2}])"}),
      *links::make_link(kCounter, links::Protocol::kText));
  EXPECT_EQ(run["samples.answered"], 100) << run.summary.reason;
  EXPECT_GT(run["link.resent"], 50);
}

TEST(LinkFaults, ThatTheLinkCannotHaveAreRefusedBeforeTheRun) {
  const RunningTarget udp;
  EXPECT_EQ(
      message_of<InputError>([&] {
        run_on(still({R"(faults=[{"type":"target_reset","start_s":0.5}])"}),
               *links::make_link(udp.address(), links::Protocol::kText));
      }),
      R"(the fault "target_reset": over UDP, TCP or CAN, only the binary protocol can reset its target. )"
      "Give --reset-command or --debug-server");
  EXPECT_THAT(message_of<InputError>(
                  [] { run_echo(still({R"(faults=[{"type":"link_cut","sensor":"y"}])"})); }),
              HasSubstr("a single target has one link"));
}

/// Runs in real time, and notes which samples reach the target.
class InRealTime : public Test {
 protected:
  Outcome run_with(const std::string& keys, const std::string& duration_s = "0.4") {
    const auto link = link_to([&](const filters::Sample& sample, filters::Estimate& estimate) {
      stepped.push_back(static_cast<int>(std::lround(sample.time_s * 5000)));
      estimate.outputs[0] = 10;
    });
    return run_on(still({"rate_hz=5000", "duration_s=" + duration_s, "link.timeout_s=0.6",
                         R"(faults=[{"name":"f",)" + keys + "}]"}),
                  *link, {.mode = Mode::kRealtime});
  }

  std::vector<int> stepped;
};

TEST_F(InRealTime, LossInEitherDirectionLosesItsShareAndIsExcused) {
  const Outcome out = run_with(R"("type":"link_loss","probability":0.3,"direction":"to_target")");
  EXPECT_NEAR(out["samples.lost"], 600, 70);
  EXPECT_EQ(std::exchange(stepped, {}).size(), out["samples.answered"]);
  EXPECT_EQ(out["samples.lost_to_faults"], out["samples.lost"]);
  EXPECT_EQ(out.summary.verdict, Verdict::kPass) << out.summary.reason;

  EXPECT_NEAR(
      run_with(R"("type":"link_loss","probability":0.3,"direction":"to_bench")")["samples.lost"],
      600, 70);
  EXPECT_EQ(stepped.size(), 2000);
}

TEST_F(InRealTime, BurstLossComesInRuns) {
  const Outcome run =
      run_with(R"("type":"link_burst_loss","probability":0.3,"burst":6,"direction":"to_target")");
  double bursts = 0;
  for (std::size_t i = 1; i < stepped.size(); ++i) bursts += stepped[i] != stepped[i - 1] + 1;
  EXPECT_NEAR(run["samples.lost"] / bursts, 6, 1.7);
}

TEST_F(InRealTime, CorruptFramesAreCaught) {
  const Outcome run =
      run_with(R"("type":"link_corruption","probability":0.1,"bits":3,"direction":"to_target")");
  EXPECT_EQ(run["samples.lost"], run["faults.f.samples_affected"]);
  EXPECT_GE(run["link.corrupt_frames"], run["samples.lost"]);
  EXPECT_NEAR(run["samples.lost"], 200, 45);
}

TEST_F(InRealTime, ASampleThatIsOvertakenIsTooOldForTheAgent) {
  run_with(
      R"("type":"link_reordering","probability":1,"direction":"to_target","start_s":0.0004,"duration_s":0.0002)",
      "0.001");
  EXPECT_THAT(stepped, ElementsAre(0, 1, 3, 4));
}

TEST_F(InRealTime, DelayAndJitterHoldFramesBack) {
  const Outcome run =
      run_with(R"("type":"link_delay","delay_s":0.003,"jitter_s":0.002,"period_s":0.02)");
  std::vector<double> delayed_us;
  for (const Record& record : run.records) {
    if (record.faults != 0) delayed_us.push_back(record.timing.round_trip_us);
  }
  EXPECT_THAT(delayed_us, AllOf(SizeIs(20), Each(Ge(6000)), Contains(Ge(8000))));
}

TEST(LinkFaults, ADuplicateReachesTheTarget) {
  const ScratchFolder folder;
  const auto link =
      links::make_link("exec:tee '" + (folder / "seen").string() + "' | sed -u 's/,.*/,10/'",
                       links::Protocol::kText);
  run_on(
      still(
          {"duration_s=0.03",
           R"(faults=[{"type":"link_duplication","probability":1,"direction":"to_target","start_s":0.01,"end_s":0.02}])"}),
      *link);
  EXPECT_EQ(text_of(folder / "seen"), "0,0,10\n1,0.01,10\n1,0.01,10\n2,0.02,10\n");
}

class FaultInMode : public TestWithParam<Mode> {
 protected:
  /// The target answers with the number of its steps.
  static Outcome count_steps(const std::string& keys) {
    const auto link =
        link_to([steps = 0](const filters::Sample&, filters::Estimate& estimate) mutable {
          estimate.outputs[0] = ++steps;
        });
    return run_on(
        still({"link.timeout_s=0.3", R"(faults=[{"name":"f","start_s":0.2,)" + keys + "}]"}), *link,
        {.mode = GetParam()});
  }
};
INSTANTIATE_TEST_SUITE_P(Either, FaultInMode, Values(Mode::kLockstep, Mode::kRealtime),
                         [](const auto& test) { return std::string(name_of(test.param)); });

TEST_P(FaultInMode, ACutLongerThanTheTimeoutLosesItsSamplesAndNoMore) {
  for (const auto& [direction, steps] : {std::pair("both", 50), std::pair("to_bench", 100)}) {
    const Outcome run = count_steps(R"("type":"link_cut","end_s":0.7,"direction":")" +
                                    std::string(direction) + '"');
    EXPECT_EQ(run.summary.verdict, Verdict::kPass) << run.summary.reason;
    EXPECT_EQ(run["samples.lost"], 50);
    EXPECT_THAT(run.records.back().answer.outputs, ElementsAre(steps));
  }
}

TEST_P(FaultInMode, AResetTargetStartsAfresh) {
  const Outcome brief = count_steps(R"("type":"target_reset")");
  EXPECT_EQ(brief.summary.verdict, Verdict::kPass) << brief.summary.reason;
  EXPECT_THAT(brief.records.back().answer.outputs, ElementsAre(80 - brief["samples.lost"]));
  const Outcome slow = count_steps(R"("type":"target_reset","duration_s":0.3)");
  EXPECT_EQ(slow["samples.lost"], 30);
  EXPECT_THAT(slow.records.back().answer.outputs, ElementsAre(50));
}

TEST(TargetReset, IsTheSameOnEveryLinkAndIsScoredAgainFromTheRecording) {
  const Scenario scenario =
      shipped("cart", {"duration_s=1", R"(faults=[{"type":"target_reset","start_s":0.6}])"});
  const ScratchFolder folder;
  const Outcome native = run_on(scenario, "native", {.folder = folder.path()});
  EXPECT_EQ(native.records[600].answer.covariance, native.records[0].answer.covariance);
  EXPECT_EQ(to_json(summarize_recording(folder / "run.mcap")), to_json(native.summary));
  const RunningTarget udp;
  for (const std::string& target :
       {udp.address(), "exec:'" + program("hil-target") + "' --stdio"}) {
    EXPECT_TRUE(run_on(scenario, target).estimates() == native.estimates()) << target;
  }
}

}  // namespace
}  // namespace hil::test
