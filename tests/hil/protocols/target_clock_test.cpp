#include "adapters/links/foreign/target_clock.hpp"

#include <cmath>
#include <random>

#include <gmock/gmock.h>

namespace hil::links {
namespace {

constexpr double kPeriodS = 0.004;

TargetClock clock_in_ms(double wrap_s = 0, ClockSource source = ClockSource::kNotDeclared) {
  return TargetClock({kPeriodS, 0.25, 1e-3, wrap_s, source});
}

double in_whole_ms(double time_s) {
  return std::floor(time_s * 1e3 + 1e-6) / 1e3;
}

TEST(TargetClock, FindsTheSampleThroughAnyDriftAndDelaysThatVary) {
  for (const double drift : {-0.03, -0.01, -1e-4, -2e-5, 0.0, 1e-4, 0.03}) {
    for (const double offset_s : {0.0, 500.0, 1.7e9}) {
      TargetClock clock = clock_in_ms();
      std::minstd_rand rng(1);
      for (int k = 0; k < 20'000; ++k) {
        const double time_s = k * 0.02;
        const double stamp_s = in_whole_ms(offset_s + time_s * (1 + drift));
        const double delay_s =
            1e-4 + (rng() % 20 == 0 ? 0.015 : 1e-5 * static_cast<double>(rng() % 50));
        ASSERT_TRUE(clock.observe(stamp_s, time_s + delay_s));
        if (time_s < 1) continue;
        // A slow drift shows only once it is several ticks of the stamp.
        ASSERT_NEAR(clock.to_run_time(stamp_s), time_s, clock.is_own() ? kPeriodS / 2 : 6.5e-3)
            << drift << ' ' << offset_s << ' ' << k;
      }
      EXPECT_EQ(clock.is_own(), drift != 0 || offset_s != 0);
    }
  }
}

TEST(TargetClock, TakesAnEchoForTheRunsTimeThoughItsDelayGrowsOrStalls) {
  TargetClock clock = clock_in_ms();
  double now_s = 0;
  for (int k = 0; k < 10'000; ++k) {
    const double time_s = k * kPeriodS;
    now_s = std::max(now_s, time_s + (k < 2000 ? 0.001 : 0.03) + (k % 1500 == 5 ? 0.2 : 0));
    clock.observe(time_s, now_s);
    ASSERT_EQ(clock.to_run_time(time_s), time_s) << k;
  }
  EXPECT_FALSE(clock.rival_shift_s());
}

TEST(TargetClock, FindsAWrapOfAnyUsualWidth) {
  for (const double wrap_s :
       {0.256, 32.768, 65.536, 16'777.216, 0x1p31 / 1e3, 0x1p32 / 1e3, 604'800.0}) {
    TargetClock clock = clock_in_ms();
    for (int k = 0; k < 1000; ++k) {
      const double time_s = k * 0.02;
      const double stamp_s = std::fmod(time_s + wrap_s - 0.1 + 1e-7, wrap_s);
      ASSERT_TRUE(clock.observe(stamp_s, time_s)) << wrap_s;
      ASSERT_NEAR(clock.to_run_time(stamp_s), time_s, 1e-4) << wrap_s;
    }
  }
}

TEST(TargetClock, TellsAResetFromAWrapAndFromAJumpAhead) {
  for (const double wrap_s : {0.0, 65.536}) {
    for (const int reset_s : {2, 10, 40, 60}) {
      TargetClock clock = clock_in_ms(wrap_s);
      for (int k = 0; k < 50 * reset_s; ++k) ASSERT_TRUE(clock.observe(k * 0.02, k * 0.02));
      EXPECT_FALSE(clock.observe(0, reset_s)) << wrap_s << ' ' << reset_s;
      EXPECT_NEAR(clock.to_run_time(0), reset_s, 1e-9);
    }
  }
  TargetClock clock = clock_in_ms();
  EXPECT_TRUE(clock.observe(1, 1) && clock.observe(1.7e9, 1.02));
  EXPECT_NEAR(clock.to_run_time(1.7e9), 1.02, 1e-6);
}

TEST(TargetClock, LetsTheEstimatesOrTheScenarioTellALateStartFromOldEstimates) {
  TargetClock clock = clock_in_ms();
  clock.observe(0, 1.5);
  EXPECT_EQ(clock.to_run_time(0), 1.5);
  EXPECT_EQ(clock.rival_shift_s(), -1.5);
  EXPECT_TRUE(clock.vote(1));
  EXPECT_EQ(clock.to_run_time(0), 0);
  for (const int vote : {1, 0, 1, -1, 1, 0})
    EXPECT_FALSE(clock.vote(vote)) << "chance changes nothing";

  for (const auto& [source, time_s] :
       {std::pair(ClockSource::kRun, 0.0), std::pair(ClockSource::kOwn, 1.5)}) {
    clock = clock_in_ms(0, source);
    clock.observe(0, 1.5);
    EXPECT_EQ(clock.to_run_time(0), time_s);
    EXPECT_FALSE(clock.rival_shift_s());
  }
}

TEST(TargetClock, ShowsHowOldAnEstimateIsByAnAnchor) {
  TargetClock clock = clock_in_ms(0x1p32 / 1e3);
  for (int k = 0; k < 500; ++k) {
    const double time_s = k * 0.02;
    const auto own_s = [](double run_s) { return 4'294'962 + 0.98 * run_s; };
    const double stamp_s = std::fmod(own_s(time_s - 0.2), 0x1p32 / 1e3);
    clock.anchor(own_s(time_s), time_s);
    ASSERT_TRUE(clock.observe(stamp_s, time_s));
    if (k == 0) continue;
    ASSERT_NEAR(clock.to_run_time(stamp_s), time_s - 0.2, 1e-5) << k;
  }
}

}  // namespace
}  // namespace hil::links
