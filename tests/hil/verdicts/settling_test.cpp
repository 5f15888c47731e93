#include <numbers>

#include "plant_sim/random_stream.hpp"
#include "tests/hil/verdicts/scripted.hpp"

namespace hil::test {
namespace {

using namespace testing;

const std::string kBand = "score.recovery_band=0.05";

/// The fault is from 4 s to 5 s, and this is added to the error.
Metrics with_error(Settings settings, const std::function<double(double)>& error) {
  settings.insert(settings.begin(), bias_of_y(R"("start_s":4,"end_s":5)"));
  return judge_records(settings,
                       [&](double t, Record& record) { record.answer.outputs[0] += error(t); })
      .metrics;
}

TEST(Recovery, IsTheLastReturnToTheBandAndNotTheFirst) {
  const auto rebound = [](double t) {
    return is_within(t, 4, 5.16) ? 1 : 2.0 * is_within(t, 5.5, 6.3);
  };
  for (const Settings& settings : {Settings{}, Settings{kBand}}) {
    const Metrics metrics = with_error(settings, rebound);
    EXPECT_NEAR(metrics.at("faults.f.first_recovery_s"), 0.16, 1e-9);
    EXPECT_NEAR(metrics.at("faults.f.recovery_s"), 1.3, 1e-9);
    EXPECT_NEAR(metrics.at("faults.f.peak_error"), 2.01, 1e-9);
  }
}

TEST(Recovery, IsNotShownByEpisodesThatCutEachOtherShort) {
  const auto off_until = [](double end_s) {
    return judge_records(
               {kBand, bias_of_y(R"("start_s":4,"duration_s":0.5,"period_s":1,"end_s":16)"),
                check_of("faults.f.recovery_s", R"("max":0.6)")},
               [=](double t, Record& record) {
                 record.answer.outputs[0] += is_within(t, 4, end_s);
               })
        .verdict;
  };
  EXPECT_EQ(off_until(15.6), Verdict::kInconclusive);
  EXPECT_EQ(off_until(4.6), Verdict::kPass);
}

TEST(Recovery, IsAtOnceIfTheRunEndsSoonAndTheErrorNeverLeftTheBand) {
  const Settings late{kBand, "faults.0.end_s=19.95"};
  EXPECT_EQ(with_error(late, [](double /*t*/) { return 0; }).at("faults.f.recovery_s"), 0);
  EXPECT_EQ(with_error(late, [](double t) { return t < 19.96; }).at("faults.f.recovery_s"),
            HUGE_VAL);
}

TEST(Recovery, OfASlowRingingEndsWithItsLastSwing) {
  // The error is ±0.01 + e^(−τ/2)·cos τ, which last leaves a band of 0.05 in its swing about τ =
  // 2π.
  const auto ringing = [](double t) { return t < 5 ? 0 : std::exp((5 - t) / 2) * std::cos(t - 5); };
  EXPECT_THAT(with_error({"score.recovery_band=0.04"}, ringing).at("faults.f.recovery_s"),
              AllOf(Gt(2 * std::numbers::pi), Lt(2.5 * std::numbers::pi)));
}

TEST(Recovery, NeverComesIfTheErrorDriftsOffAgainOrKeepsSpiking) {
  EXPECT_EQ(
      with_error({kBand}, [](double t) { return t > 15 ? 0.07 : 0; }).at("faults.f.recovery_s"),
      HUGE_VAL);
  const auto spikes = [](double t) { return t > 6 && std::fmod(t, 0.2) < 0.005 ? 1 : 0; };
  EXPECT_GT(with_error({kBand}, spikes).at("faults.f.recovery_s"), 14);
}

TEST(Recovery, IsNotRestartedByNoise) {
  for (int seed = 0; seed < 20; ++seed) {
    for (const double memory : {0.0, 0.9}) {
      sim::RandomStream stream(seed, "error");
      double noise = 0;
      const auto error = [&](double t) {
        noise = memory * noise + std::sqrt(1 - memory * memory) * stream.normal();
        return is_within(t, 4, 5.2) ? 20 : noise;
      };
      EXPECT_LT(with_error({}, error).at("faults.f.recovery_s"), 0.6) << seed;
      EXPECT_LT(with_error({"score.recovery_band=3.3"}, error).at("faults.f.recovery_s"), 0.6)
          << seed;
    }
  }
}

TEST(Recovery, IsNotChargedWithALaterFaultOrALaterManoeuvre) {
  const auto later = [](double t) { return is_within(t, 4, 5.2) || is_within(t, 12, 13); };
  const std::string other =
      R"(faults.1={"type":"bias","sensor":"z","value":1,"start_s":12,"end_s":13})";
  EXPECT_NEAR(with_error({kBand, other}, later).at("faults.f.recovery_s"), 0.2, 1e-9);
  EXPECT_NEAR(with_error({}, later).at("faults.f.recovery_s"), 0.2, 1e-9);
  EXPECT_NEAR(with_error({kBand}, later).at("faults.f.recovery_s"), 8, 1e-9);
}

}  // namespace
}  // namespace hil::test
