#include "tests/hil/bench.hpp"
#include "tests/support/three_sensors.hpp"

namespace hil::test {
namespace {

void expect_mean_squares(const Outcome& run, const VectorXd& expected, double share) {
  for (int i = 0; i < 3; ++i) {
    EXPECT_NEAR(run.mean_square("a" + std::to_string(i + 1)) / expected(i), 1, share)
        << "state " << i;
  }
}

// Over N samples a mean square has a relative error of about √(2·3/N) here: 1.7% and then 0.5%.
TEST(Kalman, GivesTheSteadyErrorsOnThreeSensors) {
  const Outcome run = run_on(shipped("three-sensors"));
  EXPECT_EQ(run.summary.verdict, Verdict::kPass);
  expect_mean_squares(run, ThreeSensors().mean_squared_errors, 0.05);
  EXPECT_NEAR(run["consistency.nees"], 3, 0.1);
  EXPECT_NEAR(run["consistency.nis"], 3, 0.06);
  expect_mean_squares(run_on(shipped("three-sensors", {"duration_s=240", "seed=2"})),
                      ThreeSensors().mean_squared_errors, 0.015);
}

TEST(Kalman, HasTheLogLikelihoodOfItsSteadyInnovations) {
  const ThreeSensors plant;
  // I − C·K = R·S⁻¹
  const MatrixXd S = (MatrixXd::Identity(3, 3) - plant.C * plant.gain).inverse() * plant.R;
  const double each = -(3 + std::log((2 * EIGEN_PI * S).determinant())) / 2;
  const Outcome run = run_on(shipped("three-sensors"));
  EXPECT_NEAR(run["consistency.log_likelihood"] / run["samples.scored"], each, 0.03);
}

TEST(Kalman, GivesTheKnownErrorsUnderColouredNoise) {
  const Outcome run = run_on(shipped(
      "three-sensors",
      {"duration_s=240", R"(plant.colour=[{"ar":[0.8],"gain":1.125},{"ar":[0,0.8],"gain":1.5}])"}));
  expect_mean_squares(run, VectorXd{{0.30279, 0.33830, 0.56209}}, 0.03);
  EXPECT_EQ(run["consistency.nees_within_bounds"], 0);
}

TEST(Kalman, IsConsistentWithAnInputAndSensorsOfTwoRates) {
  const Outcome run = run_on(shipped("cart", {"duration_s=200", "faults=null"}));
  EXPECT_EQ(run["consistency.nees_within_bounds"], 1);
  EXPECT_NEAR(run["consistency.nees"], 2, 0.3);
  EXPECT_NEAR(run["consistency.nis_expected"], 1 + 50.0 / 1000, 1e-4);
  EXPECT_EQ(run["consistency.nis_within_bounds"], 1);
}

TEST(Kalman, GatesOutAFaultThatMisleadsTheComparedFilter) {
  const Outcome run = run_on(shipped("cart"));
  EXPECT_LT(run["accuracy.position.max_abs"], 0.05);
  EXPECT_GT(run["compare.ungated.accuracy.position.max_abs"], 0.3);
  EXPECT_EQ(run.records[2500].answer.health, 0b01);
  EXPECT_EQ(run["health.rangefinder.samples_distrusted"], 50);
}

TEST(Kalman, GatesSoundReadingsAsOftenAsItsProbabilitySays) {
  const Outcome run = run_on(shipped("three-sensors", {"duration_s=100", "estimator.gate=0.99"}));
  const auto gated =
      std::ranges::count_if(run.records, [](auto& r) { return *r.answer.health & 1U; });
  EXPECT_NEAR(static_cast<double>(gated), 1000, 150);
}

TEST(Compare, RunsOnTheVerySameReadings) {
  const Outcome run =
      run_on(shipped("three-sensors", {"duration_s=2", "compare.same.type=kalman",
                                       R"(compare.narrow={"type":"kalman","precision":"float"})"}));
  EXPECT_EQ(run["compare.same.max_difference"], 0);
  EXPECT_GT(run["compare.narrow.max_difference"], 0);
  EXPECT_LT(run["compare.narrow.max_difference"], 1e-5);
}

TEST(ShippedScenarios, AllPass) {
  for (const auto& file : std::filesystem::recursive_directory_iterator(in_source("scenarios"))) {
    if (file.path().extension() != ".json" || file.path().stem().string().starts_with('_'))
      continue;
    const Summary summary = run(load_scenario(file), *links::make_native_link());
    EXPECT_EQ(summary.verdict, Verdict::kPass) << file << ": " << summary.reason;
  }
}

}  // namespace
}  // namespace hil::test
