#include "tests/hil/every_estimator.hpp"
#include "tests/support/allocations.hpp"
#include "tests/support/terminals.hpp"

namespace hil::test {
namespace {

using namespace testing;

TEST(Lockstep, GivesNearlyTheSameEstimatesInFloatAsInDouble) {
  const std::vector<Scenario> scenarios = every_estimator("5");
  for (std::size_t i = 0; i < scenarios.size(); i += 2) {
    const auto narrow = run_on(scenarios[i]).estimates();
    const auto wide = run_on(scenarios[i + 1]).estimates();
    const double size =
        std::abs(std::ranges::max(wide.back(), {}, [](double x) { return std::abs(x); }));
    EXPECT_THAT(narrow.back(), Pointwise(DoubleNear(1e-4 * size), wide.back()))
        << scenarios[i].json;
    EXPECT_FALSE(narrow == wide);
  }
}

TEST(Lockstep, GivesIdenticalEstimatesOnEveryLink) {
  const NullModem cable;
  const RunningTarget udp;
  const RunningTarget serial("--serial", cable.one_end());
  const std::vector<std::string> targets{udp.address(), "serial:" + cable.other_end(),
                                         "exec:'" + program("hil-target") + "' --stdio"};
  for (const Scenario& scenario : every_estimator("1")) {
    const Outcome native = run_on(scenario);
    ASSERT_EQ(native["samples.answered"], scenario.plan.samples);
    for (const std::string& target : targets) {
      const Outcome remote = run_on(scenario, target);
      EXPECT_TRUE(remote.estimates() == native.estimates())
          << target << ": " << remote.summary.reason;
      EXPECT_EQ(remote.summary.metrics.find("consistency.nees"),
                native.summary.metrics.find("consistency.nees"));
    }
  }
}

TEST(Lockstep, GivesOtherNoiseForAnotherSeed) {
  EXPECT_NE(run_on(shipped("cart", {"duration_s=0.1"})).estimates(),
            run_on(shipped("cart", {"duration_s=0.1", "seed=2"})).estimates());
}

TEST(Lockstep, RunsAgainstATargetWrittenFromTheSpecification) {
  const std::string target =
      "exec:python3 '" + in_source("tests/adapters/agent/target_from_the_spec.py").string() + "'";
  for (const char* values : {"link.values=binary32", "link.values=binary64"}) {
    const Outcome run = run_on(
        still({values, "link.connect_timeout_s=60", "estimator.parameters.gain=2",
               "estimator.parameters.table=[1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20]"}),
        target);
    ASSERT_EQ(run["samples.answered"], 100) << run.summary.reason;
    EXPECT_THAT(run.summary.firmware, Optional(FieldsAre("from-the-spec", "1")));
    EXPECT_THAT(run.records[99].answer,
                FieldsAre(ElementsAre(2 * 10 + 210 + 99), ElementsAre(4), 1, 2, -0.5, 0, 250));
  }
}

class InMode : public TestWithParam<Mode> {};
INSTANTIATE_TEST_SUITE_P(Either, InMode, Values(Mode::kLockstep, Mode::kRealtime),
                         [](const auto& test) { return std::string(name_of(test.param)); });

/// Notes the timing thread's allocations each time that it asks the plant for a sample.
class WatchedPlant final : public sim::Plant {
 public:
  WatchedPlant(std::unique_ptr<sim::Plant> plant, std::vector<std::size_t>& counts)
      : plant_(std::move(plant)), counts_(counts) {}

  void step(sim::PlantSample& sample) override {
    counts_[sample.index] = allocations();
    plant_->step(sample);
  }

 private:
  std::unique_ptr<sim::Plant> plant_;
  std::vector<std::size_t>& counts_;
};

TEST_P(InMode, TheTimingThreadNeverAllocates) {
  const RunningTarget udp;
  for (const std::string& target : {std::string("native"), udp.address()}) {
    for (Scenario scenario : every_estimator("0.1")) {
      std::vector<std::size_t> counts(scenario.plan.samples);
      scenario.world.make_plant = [&, make = scenario.world.make_plant](std::uint64_t seed) {
        return std::make_unique<WatchedPlant>(make(seed), counts);
      };
      const ScratchFolder folder;
      run_on(scenario, target, {.mode = GetParam(), .folder = folder.path()});
      EXPECT_GT(counts.front(), 0);
      EXPECT_EQ(counts.back(), counts.front()) << scenario.plan.name << " on " << target;
    }
  }
}

TEST_P(InMode, TheTimingThreadAllocatesNothingForWhatTheTargetPrints) {
  Scenario scenario = still({"duration_s=0.3"});
  std::vector<std::size_t> counts(scenario.plan.samples);
  scenario.world.make_plant = [&, make = scenario.world.make_plant](std::uint64_t seed) {
    return std::make_unique<WatchedPlant>(make(seed), counts);
  };
  const ScratchFolder folder;
  const auto link = links::make_link(
      R"(exec:while IFS=, read -r seq rest; do printf 'a line that is long \033 enough %s\n%s,10\n' $seq $seq; done)",
      links::Protocol::kText);
  run_on(scenario, *link, {.mode = GetParam(), .folder = folder.path()});
  EXPECT_EQ(counts.back(), counts.front());
  EXPECT_THAT(console_in(folder / "run.mcap"), HasSubstr(R"(a line that is long \x1B enough 29)"));
}

TEST_P(InMode, ATargetThatFallsSilentBreaksTheRunAndKeepsWhatCameBefore) {
  const auto link = links::make_link(
      "exec:while IFS=, read -r seq rest; do [ $seq -lt 20 ] && echo $seq,10; done",
      links::Protocol::kText);
  const Outcome run =
      run_on(still({"duration_s=600", "link.timeout_s=1"}), *link, {.mode = GetParam()});
  EXPECT_EQ(run.summary.exit_status(), ExitStatus::kBroken);
  EXPECT_THAT(run.summary.reason, HasSubstr("has not answered for 1 s"));
  EXPECT_EQ(run["samples.answered"], 20);
  EXPECT_GT(run["samples.lost"], 0);
}

TEST_P(InMode, AnInterruptedRunIsNoPass) {
  std::atomic<bool> interrupt = false;
  const auto link = link_to([&](const filters::Sample& sample, filters::Estimate& /*estimate*/) {
    interrupt = sample.time_s >= 0.04;
  });
  const Outcome run = run_on(still(), *link, {.mode = GetParam(), .interrupt = &interrupt});
  EXPECT_EQ(run.summary.exit_status(), ExitStatus::kInconclusive);
  EXPECT_EQ(run.summary.reason, "the run was interrupted after 5 of 100 samples");
  EXPECT_EQ(run["samples.answered"], 5);
}

TEST(Recorder, ThatFailsEndsTheRunWithItsReason) {
  const Summary summary =
      run(shipped("cart", {"duration_s=1e6"}), *links::make_native_link(),
          {.on_record = [](const Record&) { throw std::runtime_error("no room"); }});
  EXPECT_EQ(summary.exit_status(), ExitStatus::kBroken);
  EXPECT_EQ(summary.reason, "no room");
}

TEST(Realtime, SendsNothingEarlyAndGivesTheEstimatesOfLockstep) {
  const Scenario scenario = shipped("three-sensors", {"duration_s=0.5", "link.timeout_s=20"});
  const RunningTarget target;
  const Outcome run = run_on(scenario, target.address(), {.mode = Mode::kRealtime});
  EXPECT_TRUE(run.estimates() == run_on(scenario).estimates());
  EXPECT_THAT(run.column([](const Record& record) { return record.timing.lateness_us; }),
              Each(Ge(0)));
}

TEST(Realtime, NeverWaitsAndCountsEachAnswerOnce) {
  // A while after the last sample it answers all in reverse and twice, but for each tenth.
  const auto link = links::make_link(
      "exec:read -r first; echo 0,10; { head -n 99; sleep 0.6; } | tac | grep -v '^[0-9]*5,' | "
      "sed 's/,.*/,10/p'; cat",
      links::Protocol::kText);
  const Outcome run = run_on(still({"rate_hz=1000", "duration_s=0.1", "link.timeout_s=20"}), *link,
                             {.mode = Mode::kRealtime});
  EXPECT_EQ(run["samples.answered"], 90) << run.summary.reason;
  EXPECT_EQ(run["samples.lost"], 10);
  EXPECT_FALSE(run.records[15].answered);
  EXPECT_EQ(run["accuracy.x.max_abs"], 0);
}

TEST(Realtime, FailsATargetThatIsSilentThroughoutAFault) {
  const auto link =
      links::make_link("exec:while IFS=, read -r seq t y; do [ $y = 10 ] && echo $seq,$y; done",
                       links::Protocol::kText);
  const Outcome run = run_on(
      still({"link.timeout_s=20",
             R"(faults=[{"sensor":"y","type":"bias","value":5,"start_s":0.2,"end_s":0.25}])"}),
      *link, {.mode = Mode::kRealtime});
  EXPECT_THAT(run.summary.verdict, AnyOf(Verdict::kFail, Verdict::kInconclusive));
  // Where a stall has taken some of the answers, the rest are judged by their share.
  const bool was_stalled =
      run["net_of_host.faults.bias_y.answers_missing"] < run["faults.bias_y.answers_missing"];
  EXPECT_THAT(run.summary.reason,
              HasSubstr(was_stalled ? "faults.bias_y.answers_missing"
                                    : "a check failed: faults.bias_y.samples_answered"));
}

}  // namespace
}  // namespace hil::test
