#include <csignal>
#include <thread>

#include <nlohmann/json.hpp>

#include "hil/error.hpp"
#include "hil/recording/recording_reader.hpp"
#include "tests/hil/bench.hpp"
#include "tests/support/errors.hpp"

namespace hil::test {
namespace {

using namespace testing;
using nlohmann::json;

TEST(Inject, IntoARealTimeRunWhichItsFolderThenRepeats) {
  const ScratchFolder scratch;
  const std::filesystem::path out =
      scratch / std::string(120, 'a');  // Too long for a socket's path.
  Process run({program("hil"), "run", in_source("scenarios/three-sensors.json"), "--mode",
               "realtime", "--set", "duration_s=600", "--out", out});
  ASSERT_TRUE(eventually([&] { return run_hil({"inject", out, "--list"}).status == 0; }));
  EXPECT_EQ(std::filesystem::status(out / "control.sock").permissions(),
            std::filesystem::perms::owner_read | std::filesystem::perms::owner_write);

  const Finished bias = run_hil({"inject", out, R"({"sensor":"s2","type":"bias","value":3})"});
  ASSERT_EQ(bias.status, 0) << bias.err;
  EXPECT_THAT(run_hil({"inject", out, R"({"sensor":"s9","type":"bias"})"}),
              FieldsAre(2, "", HasSubstr("sensor")));
  EXPECT_EQ(run_hil({"inject", out, "{"}).status, 2);
  EXPECT_EQ(run_hil({"inject", out, "--clear", "nothing"}).status, 2);
  EXPECT_THAT(run_hil({"inject", out, "--list"}).out,
              StartsWith(R"({"name":"bias_s2","state":"on",)"));
  const json cleared = json::parse(run_hil({"inject", out, "--clear", "bias_s2"}).out);
  EXPECT_EQ(cleared["start_s"], json::parse(bias.out)["start_s"]);
  EXPECT_THAT(run_hil({"inject", out, "--list"}).out, HasSubstr(R"("state":"over")"));
  run.signal(SIGINT);
  run.wait();
  EXPECT_THAT(run_hil({"inject", out, "--list"}).err,
              EndsWith("no run is under way in this folder\n"));

  const json summary = json::parse(text_of(out / "summary.json"));
  EXPECT_NEAR(summary["faults"]["bias_s2"]["samples_affected"],
              1000 * (cleared["end_s"].get<double>() - cleared["start_s"].get<double>()), 1e-6);
  EXPECT_EQ(to_json(summarize_recording(out / "run.mcap")), text_of(out / "summary.json"));
  run_hil({"run", out / "scenario.json", "--set",
           "duration_s=" + std::to_string(summary["samples"]["sent"].get<double>() / 1000), "--out",
           scratch / "again"});
  EXPECT_TRUE(run_hil({"export", out, "--csv", "-"}).out ==
              run_hil({"export", scratch / "again", "--csv", "-"}).out);
}

/// A lockstep run that lasts until the test has done with its desk.
Outcome run_with_live_faults(const Scenario& scenario,
                             const std::function<void(LiveFaultQueue&)>& use,
                             std::string* repeating = nullptr) {
  std::atomic<bool> is_done = false;
  std::jthread user;
  const auto start = [&](const std::shared_ptr<LiveFaultQueue>& live_faults) {
    user = std::jthread([&, live_faults] {
      use(*live_faults);
      if (repeating != nullptr) *repeating = live_faults->scenario();
      is_done = true;
    });
  };
  return run_on(scenario, "native", {.interrupt = &is_done, .on_start = start});
}

TEST(Inject, EveryKindOfFaultIsRepeatedExactly) {
  std::string repeating;
  const Outcome live = run_with_live_faults(
      shipped("cart", {"duration_s=1e6"}),
      [](LiveFaultQueue& live_faults) {
        for (
            const char* fault :
            {R"({"type":"stuck","sensor":"rangefinder","duration_s":0.3})",
             R"({"type":"delay","sensor":"encoder","delay_s":0.01})",
             R"({"type":"noise","sensor":"encoder","std":1,"mean_interval_s":0.02,"duration_s":0.01})",
             R"({"type":"drift","sensor":"rangefinder","rate":0.01})",
             R"({"type":"time_jitter","std_s":1e-5})",
             R"({"type":"parameter","parameter":"A.1.1","factor":2})",
             R"({"type":"disturbance","input":"drive","value":0.1})",
             R"({"type":"link_loss","probability":0.1})",
             R"({"type":"link_cut","duration_s":0.005})", R"({"type":"target_reset"})"}) {
          live_faults.inject(fault);
        }
        for (const char* name : {"parameter", "drift_rangefinder", "link_loss"})
          live_faults.clear(name);
      },
      &repeating);
  ASSERT_EQ(live.summary.plan.faults.size(), 11) << live.summary.reason;

  Scenario scenario = parse_scenario(repeating, "again.json");
  scenario.plan.samples = live.records.size();
  const Outcome again = run_on(scenario);
  const auto facts = [](const Record& record) {
    return std::tuple(record.faults, record.truth, record.sample.present,
                      record.sample.stamp_error_s,
                      record.answered ? record.answer.outputs : std::vector<double>());
  };
  EXPECT_TRUE(again.column(facts) == live.column(facts));
}

TEST(Inject, RefusesWhatCannotBeAndGoesOn) {
  run_with_live_faults(
      shipped("cart", {"duration_s=1e6", "faults.0.start_s=1e5", "faults.0.end_s=null"}),
      [](LiveFaultQueue& live_faults) {
        live_faults.inject(R"({"type":"time_offset","offset_s":0})");
        const auto refusal = [&](const char* fault) {
          return message_of<InputError>([&] { live_faults.inject(fault); });
        };
        EXPECT_THAT(refusal(R"({"name":"time_offset","type":"link_cut"})"),
                    HasSubstr("is used twice"));
        EXPECT_THAT(refusal(R"({"type":"link_cut","sensor":"encoder"})"),
                    HasSubstr("a single target has one link"));
        EXPECT_THAT(refusal(R"([1])"), StartsWith("the fault: "));
        EXPECT_THAT(refusal(R"({"type":"bias","sensor":"encoder","value":"x"})"),
                    StartsWith("the fault: value: "));
        EXPECT_THAT(refusal(R"({"type":"link_cut","start_s":1e6})"),
                    StartsWith("the fault: start_s: the run's last sample"));
        live_faults.clear("time_offset");
        EXPECT_THAT(refusal(R"({"type":"link_cut","end_s":1e-9})"), HasSubstr("has passed"));
        EXPECT_EQ(json::parse(live_faults.list()).size(), 2);
      });
}

}  // namespace
}  // namespace hil::test
