#include "hil/error.hpp"
#include "hil/scoring/condition.hpp"
#include "tests/hil/verdicts/scripted.hpp"
#include "tests/support/errors.hpp"

namespace hil::test {
namespace {

using namespace testing;

Condition::Result result_of(const std::string& text, const std::vector<double>& values) {
  Condition condition("key", text);
  std::ranges::copy(values, condition.values());
  condition.evaluate();
  return condition.result();
}

TEST(Conditions, HaveTheRobustnessOfSignalTemporalLogic) {
  const std::map<std::string, double> distances{{"a < 5 && b > 0", 2},
                                                {"a < 2 || b > 0", 7},
                                                {"a < 2 || b < 0", -1},
                                                {"!(a < 5 && b > 0)", -2},
                                                {"!(a < 2 || b < 0)", 1},
                                                {"a >= 1 && b == 7", 2},
                                                {"a < 5 && (b < 0 || b > 6)", 1},
                                                {"a ? b < 8 : b < 0", 1},
                                                {"-a < 0 && b < 8 && a < 3.5", 0.5},
                                                {"a && b", HUGE_VAL},
                                                {"a < 5 && !b", -HUGE_VAL},
                                                {"a != 3 || b <= 7", 0}};
  for (const auto& [text, distance] : distances) {
    const Condition::Result result = result_of(text, {3, 7});
    EXPECT_EQ(result.distance, distance) << text;
    EXPECT_EQ(result.holds, distance >= 0) << text;
  }
  EXPECT_FALSE(result_of("!(sqrt(a) > 1)", {-1}).holds);
  EXPECT_THAT(result_of("abs(a) < 180*deg", {-1}),
              FieldsAre(true, DoubleEq(M_PI - 1), 1, DoubleEq(M_PI)));
}

/// The requirement R, with the fault f on from 5 s to 11 s.
Summary judge(const std::string& keys, const RecordScript& script, Settings settings = {},
              const RunOptions& options = {}) {
  settings.insert(settings.begin(), {bias_of_y(R"("start_s": 5, "end_s": 11)"),
                                     R"(requirements=[{"id": "R", )" + keys + "}]"});
  return judge_records(settings, script, options);
}

double of(const Summary& summary, const std::string& part) {
  return summary.metrics.at("requirements.R." + part);
}

RecordScript flag(double from_s, double to_s) {
  return [=](double t, Record& record) { record.answer.health = is_within(t, from_s, to_s); };
}

void sound(double /*t*/, Record& /*record*/) {}

const std::string kFlagged = R"("while": "fault.f", "within_s": 0.5, "require": "health.y")";
const std::string kAccurate = R"("require": "abs(error.x) < 0.1")";
const std::string kResponds =
    R"("when": "fault.f", "within_s": 2, "for_s": 1, "require": "health.y")";

TEST(Requirements, AFlagMustRiseInTimeAndStayUp) {
  const Summary good = judge(kFlagged, flag(5.2, 11));
  EXPECT_EQ(good.verdict, Verdict::kPass) << good.reason;
  EXPECT_EQ(of(good, "passed"), 1);
  EXPECT_NEAR(of(good, "margin"), 0.3, 1e-9);
  EXPECT_EQ(judge(kFlagged, flag(5.5, 11)).verdict, Verdict::kPass);
  EXPECT_NEAR(of(judge(kFlagged, flag(5.51, 11)), "margin"), -0.01, 1e-9);

  const Summary dropped = judge(kFlagged, flag(5.2, 6.6));
  EXPECT_EQ(dropped.reason, "a requirement failed: R at 6.6 s");
  EXPECT_EQ(of(dropped, "passed"), 0);
  EXPECT_EQ(dropped.checks.at(0).note,
            "violated at 6.6 s, where health.y = 0, in 1 of 1 episode; margin -4.4 s");
}

TEST(Requirements, ALimitHasItsMarginInItsOwnUnitsAndOnlyInTheScoredTime) {
  const auto spike = [](double t, Record& record) {
    if (is_within(t, 3, 3.01)) record.answer.outputs[0] = record.truth[0] - 0.25;
  };
  const Summary failed = judge(kAccurate, spike);
  EXPECT_EQ(failed.verdict, Verdict::kFail);
  EXPECT_NEAR(of(failed, "margin"), -0.15, 1e-9);
  EXPECT_EQ(of(failed, "first_violation_s"), 3);
  EXPECT_NEAR(of(judge(kAccurate, spike, {"score.from_s=3.01"}), "margin"), 0.09, 1e-9);
}

TEST(Requirements, AResponseMustStartInTimeAndLast) {
  EXPECT_NEAR(of(judge(kResponds, flag(6.5, 8)), "margin"), 0.5, 1e-9);
  EXPECT_NEAR(of(judge(kResponds, flag(7.75, 11)), "margin"), -0.75, 1e-9);
  const Summary brief = judge(kResponds, flag(6.5, 7.25));
  EXPECT_EQ(brief.verdict, Verdict::kFail);
  EXPECT_EQ(of(brief, "first_violation_s"), 7.25);
}

TEST(Requirements, OneThatWasNotExercisedDoesNotPass) {
  const std::map<std::string, std::string> causes{
      {R"("while": "health.z", "require": "health.y")", "health.z was never true"},
      {R"("while": "fault.f", "within_s": 7, "require": "health.y")", "no span lasted"},
      {R"("when": "t > 15", "within_s": 10, "require": "health.y")", "the run ended before"},
      {R"("when": "t > 15", "for_s": 10, "require": "!health.y")", "the run ended before"},
      {R"("require": "nis < 5")", "no sample"}};
  for (const auto& [keys, cause] : causes) {
    const Summary summary = judge(keys, sound, {"score.min_coverage=0"});
    EXPECT_EQ(summary.verdict, Verdict::kInconclusive) << keys;
    EXPECT_THAT(summary.reason, HasSubstr(cause));
    EXPECT_EQ(of(summary, "passed"), 0);
  }
}

TEST(Requirements, FirmwareCannotMeetOneByLeavingAValueOut) {
  const auto from_six_to_seven = [](const std::function<void(Record&)>& change) {
    return [=](double t, Record& record) {
      record.answer.covariance = {1e-4};
      if (is_within(t, 6, 7)) change(record);
    };
  };
  const auto silent = from_six_to_seven([](Record& record) { record.answered = false; });
  const std::vector<std::tuple<std::string, RecordScript, double>> tricks{
      {"!health.y", from_six_to_seven([](Record& record) { record.answer.health.reset(); }), 6},
      {"!(error.x > 1)", from_six_to_seven([](Record& record) { record.answer.outputs = {NAN}; }),
       6},
      {"min(estimate.x, 0) < 1",
       from_six_to_seven([](Record& record) { record.answer.outputs = {NAN}; }), 6},
      {"sigma.x < 1", from_six_to_seven([](Record& record) { record.answer.covariance.clear(); }),
       6.1},
      {"nees < 9", from_six_to_seven([](Record& record) { record.answer.covariance = {-1}; }), 6},
      {"!health.y", silent, 6.1}};
  for (const auto& [require, script, at_s] : tricks) {
    const Summary summary = judge(R"("require": ")" + require + '"', script);
    EXPECT_NEAR(of(summary, "first_violation_s"), at_s, 1e-9) << require;
    EXPECT_LT(of(summary, "margin"), 0) << require;
  }
  // Nor does its silence end a span that its own output began.
  EXPECT_EQ(of(judge(R"("while": "!health.y", "require": "answered")", silent), "violations"), 1);
}

TEST(Requirements, OneGoodResponseDoesNotExcuseALaterOneThatIsLeftOut) {
  const auto nis_until = [](double end_s) {
    return [=](double t, Record& record) {
      record.answer.nis_degrees = t < end_s ? 1 : 0;
      record.answer.nis = 1;
    };
  };
  const std::string twice =
      R"("when": "t == 1 || t == 12", "within_s": 1, "for_s": 1, "require": "nis < 5")";
  EXPECT_EQ(judge(twice, nis_until(20)).verdict, Verdict::kPass);
  for (const double end_s : {10.0, 12.5}) {
    const Summary summary = judge(twice, nis_until(end_s));
    EXPECT_EQ(summary.verdict, Verdict::kInconclusive) << end_s;
    EXPECT_EQ(of(summary, "cut_short"), 0);
  }
  const std::string two_spans = R"("while": "t < 2 || t > 12", "require": "nis < 5")";
  EXPECT_EQ(judge(two_spans, nis_until(12.5)).verdict, Verdict::kPass);
  EXPECT_THAT(judge(two_spans, nis_until(10)).reason, HasSubstr("an episode had no value"));
}

TEST(Requirements, ASlowSensorInOnePartDoesNotHideAnotherPart) {
  const std::string both = R"("require": "!health.y && sensor.z.0 > 9")";
  EXPECT_EQ(judge(both, sound, {"sensors.1.rate_hz=1"}).verdict, Verdict::kPass);
  EXPECT_EQ(judge(both, flag(6.25, 6.5), {"sensors.1.rate_hz=1"}).reason,
            "a requirement failed: R at 6.25 s");
  EXPECT_THAT(conjuncts_of("(a || b) && f(c && d)&&e"),
              ElementsAre("(a || b) ", " f(c && d)", "e"));
  EXPECT_THAT(conjuncts_of("a && b || c"), IsEmpty());
}

TEST(Requirements, SilenceOverTheDeadlineOfASpanDoesNotPass) {
  const auto silent_between = [](double from_s, double to_s, double flag_s) {
    return [=](double t, Record& record) {
      record.answered = record.sample.index % 20 == 0 && !is_within(t, from_s, to_s);
      record.answer.health = is_within(t, flag_s, 11.1);
    };
  };
  const Settings slow{"estimator.rate_hz=5"};
  EXPECT_EQ(of(judge(kFlagged, silent_between(4.9, 6.3, 6.3), slow), "passed"), 0);
  EXPECT_EQ(of(judge(kFlagged, silent_between(5.3, 6.3, 5.1), slow), "passed"), 1);
}

TEST(Requirements, AnAnswerThatComesLateIsOld) {
  const auto late_by = [](double round_trip_us) {
    return [=](double /*t*/, Record& record) { record.timing = {0, round_trip_us, round_trip_us}; };
  };
  const std::string fresh = R"("require": "age_s < 0.05")";
  const RunOptions realtime{.mode = Mode::kRealtime};
  EXPECT_NEAR(of(judge(fresh, late_by(1e3), {}, realtime), "margin"), 0.049, 1e-9);
  EXPECT_NEAR(of(judge(fresh, late_by(4e5), {}, realtime), "margin"), -0.35, 1e-9);
}

TEST(Requirements, AnErrorWithNoLimitIsRefused) {
  EXPECT_THAT([] { judge(R"j("require": "abs(error.x)")j", sound); },
              ThrowsMessage<InputError>(HasSubstr("Give a limit")));
}

TEST(Requirements, AnAnswerFromBeforeAResetDoesNotCount) {
  const auto never_back = [](double t, Record& record) {
    record.answered = t < 5 && record.sample.index % 5 == 0;
    record.faults = record.active;
  };
  const Summary summary = judge(
      R"("when": "fault.f", "within_s": 2, "require": "!health.y")", never_back,
      {R"(faults=[{"name": "f", "type": "target_reset", "start_s": 5}])", "estimator.rate_hz=20"});
  EXPECT_EQ(of(summary, "first_violation_s"), 7);
}

TEST(Requirements, OddButSoundFirmwareMeetsThem) {
  const auto slow = [](double t, Record& record) {
    record.answered = record.sample.index % 10 == 3;
    record.answer.health = is_within(t, 5.3, 11.1);
  };
  const Summary own_rate = judge(kFlagged, slow, {"estimator.rate_hz=10"});
  EXPECT_EQ(own_rate.verdict, Verdict::kPass) << own_rate.reason;
  EXPECT_NEAR(of(own_rate, "margin"), 0.17, 1e-9);
  // Each answer is held against the truth of its own sample, which moves by 0.1 between two.
  EXPECT_NEAR(of(judge(kAccurate, slow, {"estimator.rate_hz=10"}), "margin"), 0.09, 1e-9);

  const auto sparing = [](double /*t*/, Record& record) {
    if (record.sample.index % 11 == 0) record.answer.covariance = {1e-4};
  };
  EXPECT_NEAR(of(judge(R"("require": "abs(error.x) < 3*sigma.x")", sparing), "margin"), 0.02, 1e-9);
  EXPECT_EQ(judge(R"("require": "sensor.z.0 > 9")", sound, {"sensors.1.rate_hz=1"}).verdict,
            Verdict::kPass);
  EXPECT_NEAR(of(judge(R"("while": "t < 1", "require": "nees < 9")",
                       [](double /*t*/, Record& record) { record.answer.covariance = {1e-4}; },
                       {"score.from_s=2"}),
                 "margin"),
              8, 1e-6);
}

TEST(Requirements, ALongGapThatIsNotTheFirmwaresIsInconclusive) {
  const auto no_truth = [](double to_s) {
    return [=](double t, Record& record) {
      if (is_within(t, 6, to_s)) record.truth = {NAN};
    };
  };
  EXPECT_EQ(judge(kAccurate, no_truth(6.9)).verdict, Verdict::kPass);
  EXPECT_EQ(judge(kAccurate, no_truth(8)).verdict, Verdict::kInconclusive);
  EXPECT_EQ(judge(kAccurate, no_truth(8), {"score.min_coverage=0.8"}).verdict, Verdict::kPass);

  const auto cut = [](double /*t*/, Record& record) {
    record.faults = record.active;
    record.answered = record.active == 0;
  };
  const Settings link_cut{
      R"(faults=[{"name": "f", "type": "link_cut", "start_s": 5, "end_s": 8}])"};
  for (const std::string& keys : {kAccurate, kFlagged, kResponds}) {
    const Summary summary = judge(keys, cut, link_cut);
    EXPECT_EQ(summary.verdict, Verdict::kInconclusive) << summary.reason;
    EXPECT_EQ(of(summary, "passed"), 0);
  }
}

TEST(Requirements, AStallOfTheHostFailsNoneAndHidesNone) {
  const auto stalled = [](double flag_from_s, double flag_to_s) {
    return [=](double t, Record& record) {
      flag(flag_from_s, flag_to_s)(t, record);
      if (!is_within(t, 5, 7.5)) return;
      record.answered = false;
      record.timing = {1e6 * (7.5 - t) + 20'000, NAN, 0};
    };
  };
  for (const std::string& keys :
       {kFlagged, kResponds, std::string(R"("require": "age_s < 0.1")")}) {
    const Summary summary = judge(keys, stalled(5, 11), {}, {.mode = Mode::kRealtime});
    EXPECT_EQ(summary.verdict, Verdict::kInconclusive) << summary.reason;
    EXPECT_EQ(of(summary, "violations"), 0);
    EXPECT_EQ(of(summary, "passed"), 0);
  }
  EXPECT_THAT(judge(kFlagged, stalled(5, 9), {}, {.mode = Mode::kRealtime}).reason,
              StartsWith("a requirement failed: R at 9 s"));
}

TEST(Requirements, AreRefusedWithTheKeyAndTheCause) {
  const std::map<std::string, std::string> messages{
      {R"("require": "abs(eror.x) < 1")",
       R"(still.json: requirements.0.require: column 5: this run has no signal "eror.x". The nearest is "error.x")"},
      {R"("require": "error.x <")",
       "still.json: requirements.0.require: column 10: expected a number"},
      {R"("require": "abz(error.x) < 1")", R"(unknown function "abz")"},
      {R"("require": "t", "while": "fault.loose-wire")",
       "Write 'fault.loose-wire' in single quotes"},
      {R"("require": "t", "when": "fault.other")",
       R"(when: column 1: this run has no signal "fault.other")"},
      {R"("require": "1 < 2")", "no firmware could change it"},
      {R"("require": "t", "when": "t", "while": "t")", "not both"},
      {R"("require": "t", "within_s": 1)", "within_s: it needs a while or a when"},
      {R"("require": "t", "while": "t", "for_s": 1)", "for_s: it needs a when"},
      {R"("require": "t", "id": "3.2")", "requirements.0.id"},
      {R"("require": "t", "id": "C")", "requirements.0.id"},
      {R"("id": "R")", "require: the key is missing"}};
  const auto run_with = [](const std::string& keys) {
    return run_echo(
        still(
            {"requirements=[{" + keys + "}]",
             R"(checks=[{"id": "C", "metric": "samples.lost", "max": 0}])",
             R"(faults=[{"name": "loose-wire", "type": "dropout", "sensor": "y", "start_s": 0.9}])"}),
        {.refuses_impossible_checks = true});
  };
  for (const auto& entry : messages)
    EXPECT_THAT(message_of<InputError>([&] { run_with(entry.first); }), HasSubstr(entry.second));
  EXPECT_EQ(
      run_with(
          R"("require": "answered", "while": "'fault.loose-wire'")")["requirements.0.episodes"],
      1);
}

}  // namespace
}  // namespace hil::test
