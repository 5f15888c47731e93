#include <fmt/format.h>

#include "tests/hil/sensors/simulated.hpp"

namespace hil::test {
namespace {

using namespace testing;

class FieldFailure : public TestWithParam<const char*> {};

TEST_P(FieldFailure, FailsANaiveFilterAndPassesOneThatCompensates) {
  for (const char* seed : {"seed=1", "seed=2", "seed=3"}) {
    EXPECT_EQ(run_on(shipped(fmt::format("field/{}", GetParam()), {seed})).summary.verdict,
              Verdict::kPass)
        << seed;
    EXPECT_THAT(run_on(shipped(fmt::format("field/_{}-naive", GetParam()), {seed})).summary.reason,
                StartsWith("a check failed: accuracy."))
        << seed;
  }
}

INSTANTIATE_TEST_SUITE_P(Each, FieldFailure,
                         Values("warm-up", "motor-current", "ground-effect", "rpm-sweep",
                                "false-accuracy", "dark-floor"));

TEST(StatedAccuracy, MakesTheNavigationFilterDoubtAReceiverThatAdmitsItsErrors) {
  const auto error = [](const std::string& claim) {
    return run_on(shipped(
        "field/false-accuracy",
        {"sensors.3.accuracy=" + claim,
         R"(faults=[{"type": "bias", "sensor": "gnss", "value": [2, 0, 0, 0, 0, 0], "start_s": 40, "end_s": 55}])"}))
        ["accuracy.position.horizontal_rmse"];
  };
  EXPECT_LT(error(R"(["t > 39 && t < 55 ? 20 : 0.5", 1, 0.1])"), error("true") / 3);
}

/// The reference filter, with its time step worked out from stamps as the firmware keeps them.
template <typename Step>
Verdict verdict_with_clock(const std::string& name, Step step_between) {
  const Scenario scenario = shipped(name);
  const auto inner = links::make_native_link();
  inner->start(scenario.run_config(), {}, {});
  links::Sample passed{.readings = Series(scenario.plan.readings()), .inputs = {}};
  links::Answer answer;
  std::optional<double> last_s;
  return run_on(scenario, *link_to([&](const filters::Sample& sample, filters::Estimate& estimate) {
                  if (last_s) passed.time_s += step_between(*last_s, sample.time_s);
                  last_s = sample.time_s;
                  passed.present = sample.present;
                  std::copy_n(sample.readings, passed.readings.size(), passed.readings.begin());
                  inner->exchange(passed, answer);
                  ++passed.index;
                  std::ranges::copy(answer.outputs, estimate.outputs);
                }))
      .summary.verdict;
}

std::uint32_t micros(double time_s) {
  return static_cast<std::uint32_t>(std::llround(time_s * 1e6));
}

TEST(Uptime, EachSuiteFailsAClockThatCannotWrapOrIsAFloat) {
  const auto wrapping = [](double last_s, double now_s) {
    return (micros(now_s) - micros(last_s)) / 1e6;
  };
  const auto in_doubles = [](double last_s, double now_s) {
    return micros(now_s) / 1e6 - micros(last_s) / 1e6;
  };
  const auto as_floats = [](double last_s, double now_s) -> double {
    return std::clamp(static_cast<float>(now_s) - static_cast<float>(last_s), 0.0F, 0.1F);
  };
  // It takes a step back in time for a stale sample, and waits for a later one.
  const auto waiting = [&, latest = 0.0](double /*last_s*/, double now_s) mutable {
    const double step_s = latest == 0 ? 0.005 : std::max(in_doubles(latest, now_s), 0.0);
    if (step_s > 0) latest = now_s;
    return step_s;
  };
  for (const std::string suite : {"attitude/", "navigation/"}) {
    EXPECT_EQ(verdict_with_clock(suite + "nominal", waiting), Verdict::kPass);
    EXPECT_EQ(verdict_with_clock(suite + "nominal", as_floats), Verdict::kPass);
    EXPECT_EQ(verdict_with_clock(suite + "uptime-microseconds", waiting), Verdict::kFail);
    EXPECT_EQ(verdict_with_clock(suite + "uptime-weeks", as_floats), Verdict::kFail);
    EXPECT_EQ(verdict_with_clock(suite + "uptime-microseconds", wrapping), Verdict::kPass);
    EXPECT_EQ(verdict_with_clock(suite + "uptime-weeks", wrapping), Verdict::kPass);
  }
}

TEST(Uptime, ChangesNoEstimateOfAReferenceFilterOnAnyLink) {
  const RunningTarget target;
  const auto estimates = [](const std::string& uptime, const std::string& address) {
    return run_on(shipped("attitude/nominal",
                          {"duration_s=2", "score.from_s=0", "uptime_s=" + uptime}),
                  address)
        .estimates();
  };
  const auto plain = estimates("0", "native");
  for (const char* uptime : {"2147", "4294", "1.8e9"}) {
    EXPECT_TRUE(estimates(uptime, "native") == plain) << uptime;
    EXPECT_TRUE(estimates(uptime, target.address()) == plain) << uptime;
  }
}

}  // namespace
}  // namespace hil::test
