#include "adapters/links/mavlink/local_origin.hpp"

#include <gmock/gmock.h>

namespace hil::links::mavlink {
namespace {

/// Flies 1 km to the north in 100 s, from 30 m north of the run's origin. `local_of` gives the
/// autopilot's own north. The result is the largest error of that, once it is in the run's frame.
double fly_north(LocalOrigin& origin, const std::function<double(double flown_m)>& local_of) {
  double largest_m = 0;
  for (int k = 0; k <= 1000; ++k) {
    const double local = local_of(k);
    origin.compare({local, 0, 0}, {30.0 + k, 0, 0}, k / 10.0, 0);
    largest_m = std::max(largest_m, std::abs(origin.place()[0] + local - (30 + k)));
  }
  return largest_m;
}

TEST(LocalOrigin, TakesOutAProjectionOnASphereButNoDrift) {
  LocalOrigin sphere({});
  EXPECT_LT(fly_north(sphere, [](double m) { return m * 6'371'000 / 6'335'439; }), 1e-9);
  EXPECT_EQ(sphere.disagreement_m(), 0);

  LocalOrigin drifting({});
  EXPECT_GT(fly_north(drifting, [](double m) { return 1.04 * m; }), 32);
  EXPECT_GT(drifting.disagreement_m(), 32);
}

TEST(LocalOrigin, MovesWhenTheAutopilotSaysSoInTime) {
  for (const auto& [said_at_m, is_excused] :
       {std::pair(500.0, true), std::pair(510.0, true), std::pair(600.0, false)}) {
    LocalOrigin origin({});
    fly_north(origin, [&, at_m = said_at_m](double m) {
      if (m == at_m) origin.reset(m / 10);
      return m < 500 ? m : m - 500;
    });
    EXPECT_EQ(origin.disagreement_m() == 0, is_excused) << said_at_m;
    EXPECT_NEAR(origin.place()[0], 530, 1e-9);
  }
}

TEST(LocalOrigin, IsNotMovedByTheSameReportAgain) {
  LocalOrigin origin({});
  fly_north(origin, [&](double m) {
    origin.report({30, 0, 0}, m / 10);
    return 1.04 * m;
  });
  EXPECT_GT(origin.disagreement_m(), 32);
}

}  // namespace
}  // namespace hil::links::mavlink
