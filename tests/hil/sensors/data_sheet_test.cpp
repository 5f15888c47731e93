#include <numbers>

#include <fmt/format.h>

#include "plant_sim/channels/quantity.hpp"
#include "tests/hil/sensors/simulated.hpp"
#include "tests/support/statistics.hpp"

namespace hil::test {
namespace {

using namespace testing;
using sim::Dimension;
using sim::Figure;

constexpr double kDegree = std::numbers::pi / 180;

TEST(DataSheet, ItsUnitsAreConverted) {
  const auto expect = [](Dimension dimension, Figure figure, double expected,
                         const std::vector<std::string_view>& texts) {
    for (const std::string_view text : texts) {
      EXPECT_TRUE(sim::is_quantity(text)) << text;
      EXPECT_NEAR(sim::parse_quantity(text, figure, dimension).value_or(0) / expected, 1, 1e-12)
          << text;
    }
  };
  expect(Dimension::kAngularRate, Figure::kDensity, 0.01 * kDegree,
         {"0.01 °/s/√Hz", "0.01 deg/s/sqrt(Hz)", "10 mdps/√Hz", "0.6 °/√h", "0.6°/√hr",
          "0.01 (°/sec)/rtHz rms", "36 °/h/√Hz"});
  expect(Dimension::kAcceleration, Figure::kDensity, 100e-6 * 9.80665,
         {"100 µg/√Hz", "100 μg/√Hz", "100 ug/sqrt(Hz)", "0.1 mg/√Hz"});
  expect(Dimension::kAcceleration, Figure::kDensity, 0.001, {"0.06 m/s/√h", "1e-3 m/s^2/sqrt(Hz)"});
  expect(Dimension::kAngularRate, Figure::kLevel, kDegree / 360, {"10 °/h", "±10 deg/hr"});
  expect(Dimension::kAngularRate, Figure::kWalk, 2, {"2 rad/s²/√Hz", "2 rad/s/√s", "120 rad/s/√h"});
  expect(Dimension::kMagneticField, Figure::kLevel, 0.4, {"4 mG", "400 nT"});
  expect(Dimension::kLength, Figure::kRatio, 0.005, {"0.5 %", "5000ppm"});
  for (const char* expression : {"2*g", "1e-4 * x", "3", "x", "2 ? 1 : 0", "nan"})
    EXPECT_FALSE(sim::is_quantity(expression));
}

TEST(DataSheet, AUnitOfAnotherFigureIsRefused) {
  const auto refusal = [](const std::string& setting) {
    return refusal_of_rising({R"(plant={"type": "rigid_body"})",
                              R"(sensors=[{"name": "g", "type": "gyroscope"}])",
                              "sensors.0." + setting});
  };
  for (const char* setting : {"noise_density=0.01 °/s", "noise=0.01 °/s/√Hz",
                              "noise_density=100 µg/√Hz", "bias_walk=0.6 °/√h", "bias=2 furlongs"})
    EXPECT_THAT(refusal(setting), HasSubstr("has no unit that suits this key of this sensor"));
  EXPECT_THAT(refusal("R_psd=0.01 °/s/√Hz"), HasSubstr(R"(as "noise" or "noise_density")"));
  EXPECT_THAT(refusal("scale=1 %"), HasSubstr("it is a factor"));
  EXPECT_THAT(refusal("accuracy=true"), HasSubstr("only a sensor of the type gnss"));
}

TEST(DataSheet, ScaleAndCrossAxisActBeforeTheBias) {
  const auto last = [](const std::string& cross) {
    const auto axes = readings_of(
        rising({R"(sensors=[{"name": "y", "reads": [1, 10], "scale": [2, 3], "bias": 100}])",
                "sensors.0.cross_axis=" + cross}));
    return std::pair(axes[0].back(), axes[1].back());
  };
  EXPECT_THAT(last("[[0, 0.5], [0, 0]]"), Pair(107, 130));
  EXPECT_THAT(last("10 %"), Pair(DoubleEq(103), DoubleEq(130.1)));
}

TEST(DataSheet, TheBandwidthIsWhereItIsThreeDecibelsDown) {
  for (const double hz : {2, 25, 40}) {
    const Series y =
        readings_of(
            rising(
                {"duration_s=6",
                 fmt::format(
                     R"json(sensors=[{{"name": "y", "bandwidth_hz": {0}, "reads": "5 + sin(2*pi*{0}*t)"}}])json",
                     hz)}))
            .front();
    EXPECT_EQ(y.front(), 5);
    EXPECT_THAT(Series(y.end() - 100, y.end()), follows([&](double t) {
                  return 5 + std::sin(2 * std::numbers::pi * hz * t - 45 * kDegree) / std::sqrt(2);
                }))
        << hz;
  }
}

TEST(DataSheet, EachSeedIsAPartOfTheLotAndNoFilterIsToldWhich) {
  const auto part = [](int seed) {
    return rising({fmt::format("seed={}", seed), "duration_s=0.02",
                   R"(plant={"type": "rigid_body"})", "estimator.type=navigation",
                   R"(sensors=[{"name": "g", "type": "gyroscope", "bias": 1, "bias_spread": 0.1},
                               {"name": "a", "type": "accelerometer", "scale_spread": "2 %"}])"});
  };
  Series biases;
  Series scales;
  Scenario scenario = part(1);
  for (; scenario.plan.seed <= 1000; ++scenario.plan.seed) {
    const auto axes = readings_of(scenario);
    ASSERT_EQ(axes[0][0], axes[0][1]);
    biases.push_back(axes[0][0] - 1);
    scales.push_back(axes[5][0] / 9.80665 - 1);
  }
  // The deviation of 1,000 values is itself uncertain by 2.2%.
  EXPECT_NEAR(std::sqrt(mean_square(biases)), 0.1, 0.008);
  EXPECT_NEAR(std::sqrt(mean_square(scales)), 0.02, 0.0016);
  EXPECT_NEAR(mean_product(biases, scales) / (0.1 * 0.02), 0, 0.11);
  const Scenario other = part(2);
  EXPECT_TRUE(std::ranges::equal(scenario.parameters, other.parameters, {},
                                 &links::Parameter::values, &links::Parameter::values));
  EXPECT_THAT(other.parameters,
              Contains(AllOf(Field(&links::Parameter::name, "gyro_bias"),
                             Field(&links::Parameter::values, ElementsAre(std::hypot(1, 0.1))))));
}

TEST(DataSheet, AReceiverStatesItsAccuracyAndOnlyAFaultOfThatChangesIt) {
  const auto last = [](const std::string& accuracy, const std::string& fault) {
    Series values;
    for (
        const Series& axis : readings_of(rising(
            {R"(plant={"type": "vehicle", "waypoints": [{"time_s": 0, "position": [0, 0, 0]}]})",
             R"(sensors=[{"name": "g", "type": "gnss", "noise": [3, 3, 6, 0.1, 0.1, 0.2], "wander": [4, 4, 8, 0, 0, 0], "latency_s": 0.1}])",
             "sensors.0.accuracy=" + accuracy,
             R"(faults=[{"sensor": "g", "type": "stuck", "value": 0.01)" + fault + "}]"})))
      values.push_back(axis.back());
    return values;
  };
  EXPECT_THAT(last("true", ""),
              ElementsAre(0.01, 0.01, 0.01, 0.01, 0.01, 0.01, 5, 10, DoubleEq(0.2)));
  EXPECT_THAT(last("true", R"(, "axis": "accuracy")"),
              ElementsAre(Ne(0.01), _, _, _, _, Ne(0.01), 0.01, 0.01, 0.01));
  EXPECT_THAT(last(R"(["t", "20 cm", 3])", R"(, "axis": 8)"),
              ElementsAre(_, _, _, _, _, _, DoubleEq(0.89), 0.2, 0.01));
}

}  // namespace
}  // namespace hil::test
