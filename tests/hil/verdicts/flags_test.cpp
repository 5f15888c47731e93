#include "tests/hil/verdicts/scripted.hpp"

namespace hil::test {
namespace {

using namespace testing;

constexpr std::uint32_t kY = 1;
constexpr std::uint32_t kZ = 2;

/// From 4 s to 5 s, from 10 s to 11 s, and from 16 s to 17 s.
const std::string kThreeEpisodes = bias_of_y(R"("start_s":4,"duration_s":1,"period_s":6)");

RecordScript flags_of(const std::function<std::uint32_t(double time_s, bool is_faulty)>& flags) {
  return [=](double time_s, Record& record) {
    record.answer.health = flags(time_s, record.active != 0);
  };
}

Metrics flagged(const Settings& settings, const std::function<std::uint32_t(double, bool)>& flags) {
  return judge_records(settings, flags_of(flags)).metrics;
}

TEST(Detection, OfAnEpisodeThatWasMissedTakesForEver) {
  const Metrics metrics =
      flagged({kThreeEpisodes}, [](double t, bool is_faulty) { return is_faulty && t > 8; });
  EXPECT_EQ(metrics.at("faults.f.detection_s"), HUGE_VAL);
  EXPECT_EQ(metrics.at("faults.f.undetected_episodes"), 1);
  EXPECT_EQ(metrics.at("faults.f.held_share"), 0);
}

TEST(Detection, IsNotOwedForAnEpisodeThatTheEndOfTheRunCutsShort) {
  const auto after_a_tenth = [](double t, bool is_faulty) {
    return is_faulty && std::fmod(t - 4, 6) >= 0.1;
  };
  const Metrics metrics = flagged({kThreeEpisodes, "duration_s=16.05"}, after_a_tenth);
  EXPECT_NEAR(metrics.at("faults.f.detection_s"), 0.1, 1e-9);
  EXPECT_NEAR(metrics.at("faults.f.held_share"), 0.9, 1e-9);

  const auto not_the_last = [](double t, bool is_faulty) { return is_faulty && t < 15; };
  EXPECT_EQ(flagged({kThreeEpisodes, "duration_s=16.9"}, not_the_last).at("faults.f.detection_s"),
            HUGE_VAL);
}

TEST(Detection, NeedsAFlagThatRises) {
  const auto early_by = [](double early_s) {
    return flagged({bias_of_y(R"("start_s":4,"end_s":5)")},
                   [=](double t, bool /*is_faulty*/) { return is_within(t, 4 - early_s, 5); });
  };
  EXPECT_FALSE(early_by(0.5).find("faults.f.detection_s"));
  EXPECT_EQ(early_by(0.5).at("faults.f.held_share"), 0);
  EXPECT_EQ(early_by(0.01).at("faults.f.detection_s"), 0)
      << "a gate may reject one reading by chance";
}

TEST(Detection, CannotBeJudgedWhileTheFlagOfTheLastEpisodeIsRightlyUp) {
  const Summary summary =
      judge_records({bias_of_y(R"("start_s":4,"duration_s":1,"period_s":1.5)"),
                     check_of("faults.f.detection_s", R"("max":0)")},
                    flags_of([](double t, bool /*is_faulty*/) { return t > 4; }));
  EXPECT_EQ(summary.verdict, Verdict::kInconclusive);
  EXPECT_THAT(summary.reason, HasSubstr("1 of 11 episodes"));
}

TEST(Detection, IsNotFailedByAFlagThatIsStillRightlyUp) {
  const auto while_faulty = flags_of([](double /*t*/, bool is_faulty) { return is_faulty; });
  const Settings in_turn{
      bias_of_y(R"("start_s":4,"end_s":5)"),
      R"(faults.1={"name":"g","type":"bias","sensor":"y","value":2,"start_s":5,"end_s":6})",
      check_of("faults.g.detection_s", R"("max":0.1)")};
  EXPECT_EQ(judge_records(in_turn, while_faulty).verdict, Verdict::kInconclusive);

  // The last episode begins 0.2 s before the end.
  const Metrics held = flagged({bias_of_y(R"("start_s":1.8,"duration_s":0.5,"period_s":1.2)")},
                               [](double t, bool /*is_faulty*/) { return t > 1.8; });
  EXPECT_EQ(held.at("faults.f.detection_s"), 0);
}

TEST(Detection, NeedsAFlagOfASlowSensorToHaveBeenDown) {
  const Metrics metrics = flagged({"sensors.0.rate_hz=1", bias_of_y(R"("start_s":2,"end_s":5)")},
                                  [](double /*t*/, bool /*is_faulty*/) { return kY; });
  EXPECT_EQ(metrics.at("faults.f.undetected_episodes"), 1);
}

TEST(FalseAlarms, AreNotExcusedForEverByAnEstimateThatNeverRecovers) {
  const auto with_flag_in = [](double from_s, double to_s) {
    return judge_records(
        {bias_of_y(R"("start_s":4,"end_s":5)"), check_of("false_alarms.count", R"("max":0)")},
        [=](double t, Record& record) {
          record.answer.outputs[0] += t > 4 ? 0.1 : 0;
          record.answer.health = is_within(t, from_s, to_s) ? kY : 0;
        });
  };
  EXPECT_EQ(with_flag_in(4, 6).verdict, Verdict::kPass);
  EXPECT_EQ(with_flag_in(4, 20).verdict, Verdict::kInconclusive);
  EXPECT_EQ(with_flag_in(18, 18.1).metrics.at("faults.f.undetected_episodes"), 1);
}

TEST(HeldShare, IsGivenForEachEpisodeAndTheWorst) {
  const Metrics metrics = flagged({kThreeEpisodes}, [](double t, bool is_faulty) {
    return is_faulty && !is_within(t, 10.25, 11) && !is_within(t, 16.5, 16.6);
  });
  EXPECT_EQ(metrics.at("faults.f.held_shares.1"), 1);
  EXPECT_EQ(metrics.at("faults.f.held_shares.2"), 0.25);
  EXPECT_EQ(metrics.at("faults.f.held_shares.3"), 0.9);
  EXPECT_EQ(metrics.at("faults.f.held_share"), 0.25);
}

TEST(HeldShare, SeesAFlagFallWhileItsSensorIsSilent) {
  const Metrics metrics =
      flagged({"sensors.0.rate_hz=5",
               R"(faults=[{"name":"f","type":"dropout","sensor":"y","start_s":4,"end_s":10}])"},
              [](double t, bool /*is_faulty*/) { return is_within(t, 4, 5.6); });
  EXPECT_NEAR(metrics.at("faults.f.held_share"), 1.6 / 6, 1e-9);
}

TEST(FalseAlarms, IncludeAFlagThatStaysUpLongAfterTheRecovery) {
  const auto held_until = [](double until_s, const std::string& setting) {
    return flagged({bias_of_y(R"("start_s":4,"end_s":5)"), setting},
                   [=](double t, bool /*is_faulty*/) { return is_within(t, 4, until_s); })
        .at("false_alarms.count");
  };
  EXPECT_EQ(held_until(6.5, "seed=1"), 0);
  EXPECT_EQ(held_until(7, "seed=1"), 1);
  EXPECT_EQ(held_until(14, "score.flag_hold_s=10"), 0);
}

TEST(FalseAlarms, AreExcusedOnlyByAFaultThatCanExplainThem) {
  const auto blips_of = [](std::uint32_t flag) {
    return [=](double t, bool /*is_faulty*/) { return std::fmod(t, 2) > 1.9 ? flag : 0; };
  };
  const std::string lasting = bias_of_y(R"("start_s":0)");
  EXPECT_EQ(flagged({lasting}, blips_of(kY)).at("false_alarms.count"), 0);
  EXPECT_EQ(flagged({lasting}, blips_of(kZ)).at("health.z.false_alarms"), 10);

  const std::string of_the_plant =
      R"(faults=[{"type":"parameter","parameter":"A","factor":0.9,"start_s":1,"end_s":5}])";
  EXPECT_EQ(flagged({of_the_plant}, blips_of(kZ)).at("false_alarms.count"), 8);
}

TEST(FalseAlarms, AreExcusedByALossyLinkOnlySoonAfterALoss) {
  const Summary summary = judge_records(
      {R"(faults=[{"type":"link_loss","probability":0.001}])"}, [](double t, Record& record) {
        record.faults = is_within(t, 3, 3.005);
        record.answer.health = is_within(t, 3.1, 3.2) || is_within(t, 9, 9.1);
      });
  EXPECT_EQ(summary.metrics.at("false_alarms.count"), 1);
}

TEST(FalseAlarms, CannotBeJudgedWhereEveryFlagIsExplainedThroughout) {
  const Summary summary = judge_records(
      {bias_of_y(R"("start_s":0)"), "sensors.1=null", check_of("false_alarms.count", R"("max":0)")},
      flags_of([](double /*t*/, bool /*is_faulty*/) { return kY; }));
  EXPECT_THAT(summary.reason, HasSubstr("a fault could explain every flag"));
}

TEST(FalseAlarms, AreNoneForFlagsThatComeOnlyWhileUpOrOffTheSensorsBeat) {
  const std::string fault = bias_of_y(R"("start_s":4,"end_s":5)");
  const Summary sparing = judge_records({fault}, [](double /*t*/, Record& record) {
    record.answer.health = record.active != 0 ? std::optional(kY) : std::nullopt;
  });
  EXPECT_EQ(sparing.metrics.at("false_alarms.count"), 0);
  const Summary off_beat = judge_records({fault, "sensors.0.rate_hz=5", "estimator.rate_hz=50"},
                                         [](double /*t*/, Record& record) {
                                           record.answered = record.sample.index % 2 == 1;
                                           record.answer.health = record.active != 0;
                                         });
  EXPECT_EQ(off_beat.metrics.at("false_alarms.count"), 0);
  EXPECT_EQ(off_beat.metrics.at("faults.f.held_share"), 1);
}

}  // namespace
}  // namespace hil::test
