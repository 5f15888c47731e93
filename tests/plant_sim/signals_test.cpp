#include "plant_sim/signals.hpp"

#include <cmath>
#include <numbers>

#include <gtest/gtest.h>

namespace hil::sim {
namespace {

using std::numbers::pi;

TEST(Signals, AStepHasItsNewValueAtItsTime) {
  const Signal step = step_signal(2, -1, 3);
  EXPECT_EQ(step(1.999), -1);
  EXPECT_EQ(step(2), 3);
}

TEST(Signals, ASineHasItsPhaseAndOffset) {
  EXPECT_NEAR(sine_signal({2, pi / 2, 10}, 0.5)(1), 10 - 2, 1e-12);
}

TEST(Signals, AChirpSweepsAndThenKeepsItsFrequency) {
  const Signal chirp = chirp_signal({}, 1, 4, 2);
  EXPECT_NEAR(chirp(0.7), std::sin(2 * pi * (0.7 + 0.75 * 0.7 * 0.7)), 1e-12);
  EXPECT_NEAR(chirp(2.1), std::sin(2 * pi * (5 + 4 * 0.1)), 1e-12);
}

TEST(Signals, ATableInterpolatesOrHolds) {
  const std::vector<std::pair<double, double>> points{{1, 10}, {3, 20}, {3, 0}};
  const Signal linear = table_signal(points, Interpolation::kLinear);
  EXPECT_EQ(linear(0), 10);
  EXPECT_EQ(linear(2), 15);
  EXPECT_EQ(linear(3), 0);
  EXPECT_EQ(table_signal(points, Interpolation::kHold)(2.9), 10);
}

}  // namespace
}  // namespace hil::sim
