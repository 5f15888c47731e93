#include "plant_sim/sensor.hpp"

#include <gmock/gmock.h>

#include "tests/support/statistics.hpp"

namespace hil::sim {
namespace {

using testing::ElementsAre;
using testing::Pair;

/// What a sensor sends at 100 Hz, and with which sample, when the truth is the sample's index.
std::vector<std::pair<int, double>> sent_by(const SensorModel& model, int samples) {
  Sensor sensor(model, 100, 1);
  std::vector<std::pair<int, double>> sent;
  for (int k = 0; k < samples; ++k) {
    double value = k;
    if (sensor.read(k / 100.0, {&value, 1})) sent.emplace_back(k, value);
  }
  return sent;
}

std::vector<double> errors_of(const SensorModel& model) {
  std::vector<double> errors;
  for (const auto& [k, value] : sent_by(model, 100'000)) errors.push_back(value - k);
  return errors;
}

TEST(Sensor, ReadsAtItsOwnRate) {
  SensorModel model;
  model.rate_hz = 40;
  EXPECT_THAT(sent_by(model, 11),
              ElementsAre(Pair(0, 0), Pair(3, 3), Pair(5, 5), Pair(8, 8), Pair(10, 10)));
  model.rate_hz = 10;
  EXPECT_TRUE(
      std::ranges::all_of(sent_by(model, 100'000), [](auto s) { return s.first % 10 == 0; }));
}

TEST(Sensor, SendsOldReadingsAfterItsLatency) {
  SensorModel model;
  model.rate_hz = 50;
  model.latency_s = 0.03;
  EXPECT_THAT(sent_by(model, 8), ElementsAre(Pair(3, 0), Pair(5, 2), Pair(7, 4)));
}

TEST(Sensor, AddsBiasThenRoundsThenClips) {
  SensorModel model;
  model.bias = {-1.4};
  model.resolution = {0.25};
  model.lowest = -1;
  model.highest = 1.2;
  EXPECT_THAT(sent_by(model, 4),
              ElementsAre(Pair(0, -1), Pair(1, -0.5), Pair(2, 0.5), Pair(3, 1.2)));
}

TEST(Sensor, HasItsNoise) {
  SensorModel model;
  model.R = {0.09};
  EXPECT_NEAR(test::mean_square(errors_of(model)), 0.09, 0.002);
}

TEST(Sensor, HasABiasWhoseVarianceGrowsWithTime) {
  SensorModel model;
  model.rate_hz = 50;
  model.bias_walk = {3};
  std::vector<double> steps = errors_of(model);
  std::adjacent_difference(steps.begin(), steps.end(), steps.begin());
  EXPECT_NEAR(test::mean_square(steps), 3 * 3 / 50.0, 0.005);
}

}  // namespace
}  // namespace hil::sim
