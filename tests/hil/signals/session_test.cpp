#include "hil/run/session.hpp"

#include <nlohmann/json.hpp>

#include "hil/error.hpp"
#include "hil/recording/recording_reader.hpp"
#include "tests/hil/bench.hpp"
#include "tests/support/errors.hpp"

namespace hil::test {
namespace {

using namespace testing;

constexpr std::string_view kBias =
    R"({"name": "shift", "type": "bias", "sensor": "y", "value": 2})";

std::unique_ptr<links::Link> echo() {
  return link_to([](const filters::Sample& sample, filters::Estimate& estimate) {
    if (sample.has(0)) estimate.outputs[0] = sample.readings[0];
  });
}

std::string all_signals_of(const std::filesystem::path& folder) {
  return run_hil({"export", folder, "--all", "--csv", "-"}).out;
}

TEST(Session, SteppedWithNoFaultsWritesTheBytesOfARun) {
  const ScratchFolder scratch;
  // The link gives no step time, which would come from the wall clock.
  const Scenario scenario = still({"sensors.0.R=1"});
  const auto make_link = [] {
    return links::make_link("exec:while IFS=, read -r seq t y; do echo $seq,$y; done",
                            links::Protocol::kText);
  };
  run(scenario, *make_link(), {.folder = scratch / "whole"});
  const auto link = make_link();
  Session session(scenario, *link, {.folder = scratch / "stepped"});
  for (const double seconds : {0.0, 0.013, 0.013, 0.5, 0.2})
    EXPECT_TRUE(session.advance_to(seconds));
  session.finish();
  EXPECT_THAT(all_signals_of(scratch / "stepped"), SizeIs(Gt(5000)));
  EXPECT_EQ(all_signals_of(scratch / "stepped"), all_signals_of(scratch / "whole"));
}

TEST(Session, AnInjectedFaultGivesTheRecordsOfAScheduledOne) {
  const std::string noise = R"({"name": "n", "type": "noise", "sensor": "encoder", "std": 0.5)";
  const std::string loss = R"({"name": "l", "type": "link_loss", "probability": 0.3)";
  const Scenario scheduled = shipped(
      "cart",
      {"faults=[" + noise + R"(, "start_s": 1, "end_s": 2.5}, )" + loss + R"(, "start_s": 2}])"});
  for (const std::string& target :
       {std::string("native"), "exec:" + program("hil-target") + " --stdio"}) {
    Outcome stepped;
    const auto link = links::make_link(target);
    Session session(shipped("cart", {"faults=[]"}), *link, {.on_record = [&](const Record& record) {
                      stepped.records.push_back(record);
                    }});
    session.advance_to(1);
    EXPECT_EQ(session.inject(noise + "}"), "n");
    session.advance_to(2);
    session.inject(loss + "}");
    session.advance_to(2.5);
    session.clear("n");
    stepped.summary = session.finish();

    const Outcome whole = run_on(scheduled, target);
    const auto active = [](const Record& record) { return record.active; };
    EXPECT_TRUE(stepped.readings(1) == whole.readings(1));
    EXPECT_TRUE(stepped.estimates() == whole.estimates());
    EXPECT_TRUE(stepped.column(active) == whole.column(active));
    EXPECT_EQ(stepped["faults.n.samples_affected"], 1500);
    EXPECT_EQ(stepped["accuracy.position.rmse"], whole["accuracy.position.rmse"]);
  }
}

TEST(Session, SeesEachSampleBeforeItSendsTheNext) {
  const auto link = echo();
  Session session(still(), *link);
  EXPECT_THAT(session.signal("t"), IsNan());
  EXPECT_THAT(session.signal("estimate.x"), IsNan());
  session.advance_to(0.25);
  EXPECT_DOUBLE_EQ(session.signal("t"), 0.24);
  session.inject(kBias);
  EXPECT_EQ(session.signal("fault.shift"), 0);
  EXPECT_TRUE(session.advance_until([&] { return session.signal("error.x") == 2; }, 0.5));
  EXPECT_DOUBLE_EQ(session.signal("t"), 0.25);
  EXPECT_EQ(session.signal("fault.shift"), 1);
  EXPECT_THAT(session.signal_names(), Contains("fault.shift"));

  EXPECT_FALSE(session.advance_until([](Session& run) { return run.signal("error.x") == 0; }, 0.5));
  EXPECT_DOUBLE_EQ(session.signal("t"), 0.75);
  EXPECT_FALSE(session.advance_to(2));
  EXPECT_FALSE(session.is_running());
  EXPECT_EQ(session.finish().metrics.at("faults.shift.samples_affected"), 75);
  EXPECT_EQ(session.signal("estimate.x"), 12);
}

TEST(Session, ReadsAComparedEstimatorWithNoLag) {
  const auto link = links::make_link("native");
  Session session(
      shipped("cart",
              {R"(compare={"twin": {"type": "kalman", "precision": "float", "gate": 0.9999}})"}),
      *link);
  for (const double seconds : {0.001, 0.5, 2.5}) {
    session.advance_to(seconds);
    EXPECT_EQ(session.signal("compare.twin.position"), session.signal("estimate.position"));
  }
}

TEST(Session, ARefusalChangesNothing) {
  const auto link = echo();
  Session session(still(), *link);
  session.advance_to(0.1);
  EXPECT_THAT(message_of<InputError>([&] { session.signal("estimate.X"); }),
              EndsWith(R"(The nearest is "estimate.x")"));
  EXPECT_THAT(message_of<InputError>([&] { session.inject(R"({"type": "bais"})"); }),
              HasSubstr("bias"));
  EXPECT_THAT(message_of<InputError>([&] { session.clear("shift"); }), HasSubstr("no fault"));
  const Summary summary = session.finish();
  EXPECT_EQ(summary.metrics.at("accuracy.x.max_abs"), 0);
  EXPECT_THAT(summary.plan.faults, IsEmpty());
  EXPECT_EQ(message_of<InputError>([&] { session.inject(kBias); }), "the run has ended");
  EXPECT_EQ(to_json(session.finish()), to_json(summary));
}

TEST(Session, ThatIsNotFinishedKeepsItsFilesAndDoesNotPass) {
  const ScratchFolder scratch;
  const auto link = echo();
  Session(still(), *link, {.folder = scratch / "run"}).advance_to(0.3);
  const Summary summary = summarize_recording(scratch / "run/run.mcap");
  EXPECT_EQ(summary.metrics.at("samples.sent"), 30);
  EXPECT_NE(summary.verdict, Verdict::kPass);
  EXPECT_EQ(to_json(summary), text_of(scratch / "run/summary.json"));
}

TEST(Session, EndsWhenItsTargetDoes) {
  const auto link = links::make_link("exec:read -r line; echo 0,10", links::Protocol::kText);
  Session session(still(), *link);
  EXPECT_FALSE(session.advance_to(0.5));
  EXPECT_FALSE(session.advance_until([] { return false; }, 100));
  EXPECT_EQ(session.finish().verdict, Verdict::kError);
}

TEST(Session, HoldsTheNewestAnswerOfASlowerTarget) {
  const auto link = links::make_link(
      "exec:while IFS=, read -r seq t y; do [ $((seq % 5)) = 0 ] && echo $seq,$seq; done",
      links::Protocol::kText);
  Session session(still({"estimator.rate_hz=20"}), *link);
  session.advance_to(0.53);
  const double answered_s = session.signal("estimate.x") / 100;
  EXPECT_THAT(answered_s, AnyOf(DoubleEq(0.45), DoubleEq(0.5)));
  EXPECT_NEAR(session.signal("age_s"), 0.52 - answered_s, 1e-12);
  EXPECT_EQ(session.finish().metrics.at("samples.scored"), 20);
}

TEST(Session, InRealTimeInjectsAtTheSampleThatItWasAskedFor) {
  const auto link = echo();
  Session session(still({"duration_s=0.3"}), *link, {.mode = Mode::kRealtime});
  session.advance_to(0.1);
  session.inject(kBias);
  EXPECT_TRUE(session.advance_until([&] { return session.signal("estimate.x") == 12; }, 1));
  EXPECT_EQ(session.finish().metrics.at("faults.shift.samples_affected"), 20);
}

TEST(Session, OnRecordMayInjectWhileTheRingIsFull) {
  std::shared_ptr<LiveFaultQueue> faults;
  const RunOptions options{.on_record =
                               [&](const Record& record) {
                                 if (record.sample.index == 10) faults->inject(kBias);
                               },
                           .on_start = [&](auto queue) { faults = std::move(queue); }};
  const Summary summary = run(still({"duration_s=300"}), *echo(), options);
  EXPECT_EQ(summary.metrics.at("samples.sent"), 30'000);
  EXPECT_GT(summary.metrics.at("faults.shift.samples_affected"), 0);
}

}  // namespace
}  // namespace hil::test
