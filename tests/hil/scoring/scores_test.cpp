#include <numbers>

#include "hil/scoring/correlated_mean.hpp"
#include "hil/scoring/estimate_score.hpp"
#include "hil/scoring/histogram.hpp"
#include "tests/hil/bench.hpp"
#include "tests/support/matrices.hpp"
#include "tests/support/properties.hpp"

namespace hil::test {
namespace {

using Names = std::vector<std::string>;

links::Answer answer_of(std::vector<double> outputs, std::vector<double> covariance = {}) {
  links::Answer answer;
  answer.outputs = std::move(outputs);
  answer.covariance = std::move(covariance);
  return answer;
}

Metrics scores_of(const EstimatePlan& plan, const Names& names, const std::vector<double>& truth,
                  const std::vector<links::Answer>& answers) {
  EstimateScore score(plan, names);
  Record record;
  record.truth = truth;
  for (const links::Answer& answer : answers) score.add(record, answer, true);
  Metrics metrics;
  score.report("", metrics);
  return metrics;
}

TEST(Accuracy, GoesByNameAndScoresCombinations) {
  const Metrics metrics = scores_of({"", "", {"b", "debug", "a"}, {{"z1", {2, -1}}}}, {"a", "b"},
                                    {10, 20}, {answer_of({20, 0, 13}), answer_of({21, 0, 6})});
  EXPECT_DOUBLE_EQ(metrics.at("accuracy.a.rmse"), std::sqrt((9 + 16) / 2.0));
  EXPECT_EQ(metrics.at("accuracy.a.mae"), 3.5);
  EXPECT_EQ(metrics.at("accuracy.a.max_abs"), 4);
  EXPECT_EQ(metrics.at("accuracy.a.bias"), -0.5);
  EXPECT_EQ(metrics.at("accuracy.z1.max_abs"), 9);
  EXPECT_EQ(metrics.find("accuracy.debug.rmse"), std::nullopt);
}

TEST(Accuracy, NeverForgetsANan) {
  const Metrics metrics =
      scores_of({"", "", {"a"}}, {"a"}, {0}, {answer_of({NAN}), answer_of({5})});
  for (const Metric& metric : metrics) EXPECT_TRUE(std::isnan(metric.value)) << metric.name;
  EXPECT_EQ(std::distance(metrics.begin(), metrics.end()), 4);
}

const Names kQuaternion(kQuaternionNames.begin(), kQuaternionNames.end());

std::vector<double> parts_of(const Eigen::Quaterniond& q, double scale = 1) {
  return {scale * q.w(), scale * q.x(), scale * q.y(), scale * q.z()};
}

TEST(Accuracy, SplitsAnOrientationErrorIntoHeadingAndInclination) {
  using Eigen::AngleAxisd;
  constexpr double kRadians = std::numbers::pi / 180;
  const Eigen::Quaterniond truth(AngleAxisd(1, Eigen::Vector3d(1, 2, 3).normalized()));
  const Eigen::Quaterniond estimate = AngleAxisd(30 * kRadians, Eigen::Vector3d::UnitZ()) *
                                      AngleAxisd(10 * kRadians, Eigen::Vector3d::UnitX()) * truth;
  const Metrics metrics =
      scores_of({"", "", kQuaternion}, kQuaternion, parts_of(truth),
                {answer_of(parts_of(estimate)), answer_of(parts_of(estimate, -2))});
  EXPECT_NEAR(metrics.at("accuracy.orientation.heading_rmse_deg"), 30, 1e-9);
  EXPECT_NEAR(metrics.at("accuracy.orientation.inclination_rmse_deg"), 10, 1e-9);
  EXPECT_NEAR(metrics.at("accuracy.orientation.total_rmse_deg") * kRadians,
              2 * std::acos(std::cos(15 * kRadians) * std::cos(5 * kRadians)), 1e-12);
}

TEST(Accuracy, GivesNoCreditToAQuaternionOfZeros) {
  const Metrics metrics =
      scores_of({"", "", kQuaternion}, kQuaternion, {1, 0, 0, 0}, {answer_of({0, 0, 0, 0})});
  EXPECT_TRUE(std::isnan(metrics.at("accuracy.orientation.total_rmse_deg")));
}

RC_GTEST_PROP(Consistency, NeesUsesTheRowsThatHaveATruth, (std::uint64_t seed)) {
  RandomMatrices random(seed);
  const MatrixXd P = random.definite(4);
  const VectorXd e = random.normal(4, 1);
  links::Answer answer = answer_of({e.begin(), e.end()});
  for (int i = 0; i < 4; ++i) {
    for (int j = 0; j <= i; ++j) answer.covariance.push_back(P(i, j));
  }
  const Metrics metrics =
      scores_of({"", "", {"a", "b", "c", "d"}}, {"a", "c", "d"}, {0, 0, 0}, {answer});
  const std::array rows{0, 2, 3};
  const double expected = e(rows).dot(MatrixXd(P(rows, rows)).inverse() * e(rows));
  RC_ASSERT(std::abs(metrics.at("consistency.nees") / expected - 1) < 1e-9);
}

TEST(Consistency, NeesTakesAQuaternionAsThreeRows) {
  const Eigen::Quaterniond turned(Eigen::AngleAxisd(0.2, Eigen::Vector3d::UnitZ()));
  const Metrics metrics = scores_of({"", "", kQuaternion}, kQuaternion, {1, 0, 0, 0},
                                    {answer_of(parts_of(turned), {1, 0, 1, 0, 0, 0.01})});
  EXPECT_NEAR(metrics.at("consistency.nees"), 4, 1e-12);
  EXPECT_EQ(metrics.at("consistency.nees_expected"), 3);
}

TEST(Consistency, ACovarianceOfZeroGivesNoNees) {
  const Metrics metrics = scores_of({"", "", {"a"}}, {"a"}, {0}, {answer_of({1}, {0})});
  EXPECT_EQ(metrics.find("consistency.nees"), std::nullopt);
  EXPECT_EQ(metrics.at("consistency.singular_covariances"), 1);
}

TEST(Consistency, NisBoundsAreThoseOfTheChiSquaredTable) {
  links::Answer answer = answer_of({0});
  answer.nis = 2;
  answer.nis_degrees = 2;
  const Metrics metrics = scores_of({"", "", {"a"}}, {"a"}, {0}, std::vector(50, answer));
  EXPECT_NEAR(metrics.at("consistency.nis_lower") * 50, 67.328, 1e-3);
  EXPECT_NEAR(metrics.at("consistency.nis_upper") * 50, 140.169, 1e-3);
}

/// In how many of 100 seeds the NEES is within its bounds.
int seeds_within_bounds(Scenario scenario) {
  int within = 0;
  for (scenario.plan.seed = 1; scenario.plan.seed <= 100; ++scenario.plan.seed) {
    within += static_cast<int>(
        run(scenario, *links::make_native_link()).metrics.at("consistency.nees_within_bounds"));
  }
  return within;
}

TEST(Consistency, ARightFilterSeldomLeavesItsNeesBoundsEvenInAShortRun) {
  EXPECT_GE(seeds_within_bounds(shipped("three-sensors", {"duration_s=2"})), 96);
  // The error of the cart's position lasts for about a second of the five.
  EXPECT_GE(seeds_within_bounds(shipped("cart", {"faults=null", "compare=null"})), 94);
}

TEST(Consistency, AFilterWithQOffByHalfLeavesThem) {
  EXPECT_EQ(
      seeds_within_bounds(shipped("three-sensors", {"duration_s=2", "estimator.Q=[0.32,0.6]"})), 0);
}

TEST(CorrelatedMean, FindsTheCorrelationLengthOfAnAutoregression) {
  RandomMatrices random(1);
  CorrelatedMean series;
  double x = 0;
  for (int k = 0; k < 500'000; ++k) series.add(x = 0.9 * x + random.normal(1, 1)(0));
  EXPECT_NEAR(series.correlation_length(), (1 + 0.9) / (1 - 0.9), 10);
}

RC_GTEST_PROP(Histogram, AgreesWithSorting, (std::uint64_t seed)) {
  VectorXd values = (3 + 2 * RandomMatrices(seed).normal(1000, 1).array()).exp();
  Histogram histogram;
  for (const double value : values) histogram.add(value);
  Metrics metrics;
  histogram.report("", metrics);
  std::sort(values.begin(), values.end());
  RC_ASSERT(std::abs(metrics.at("p50") / values(499) - 1) < 0.004);
  RC_ASSERT(std::abs(metrics.at("p99") / values(989) - 1) < 0.004);
  RC_ASSERT(metrics.at("max") == values(999));
}

}  // namespace
}  // namespace hil::test
