#include "plant_sim/autoregression.hpp"
#include "plant_sim/gaussian_noise.hpp"
#include "tests/support/matrices.hpp"
#include "tests/support/statistics.hpp"

namespace hil::sim {
namespace {

using namespace test;

std::vector<double> draws(std::uint64_t seed, std::string_view name) {
  std::vector<double> values(200'000);
  RandomStream(seed, name).fill_normal(values);
  return values;
}

// Tolerances are four standard errors or more.
TEST(RandomStream, IsStandardNormalAndWhite) {
  const std::vector<double> values = draws(1, "a");
  const auto beyond_two = std::ranges::count_if(values, [](double x) { return std::abs(x) > 2; });
  EXPECT_NEAR(mean_of(values), 0, 0.01);
  EXPECT_NEAR(mean_square(values), 1, 0.015);
  EXPECT_NEAR(mean_product(values, values, 1), 0, 0.01);
  EXPECT_NEAR(static_cast<double>(beyond_two) / 200'000, std::erfc(std::sqrt(2)), 0.002);
}

TEST(RandomStream, DependsOnTheWholeSeedAndTheName) {
  const std::vector<double> values = draws(1, "a");
  EXPECT_EQ(draws(1, "a"), values);
  for (const auto& other : {draws(2, "a"), draws(1 + (1ULL << 32), "a"), draws(1, "b")}) {
    EXPECT_NEAR(mean_product(values, other), 0, 0.01);
  }
}

TEST(GaussianNoise, HasItsCovariance) {
  const MatrixXd covariance{{4, -1, 0}, {-1, 1, 0}, {0, 0, 0}};
  GaussianNoise noise(covariance, RandomStream(1, "a"));
  MatrixXd sum = MatrixXd::Zero(3, 3);
  for (int k = 0; k < 200'000; ++k) {
    const VectorXd& value = noise.draw();
    sum += value * value.transpose();
  }
  EXPECT_TRUE(near(sum / 200'000, covariance, 0.06));
}

TEST(Autoregression, HasTheCorrelationsOfYuleAndWalker) {
  const double a1 = 0.5;
  const double a2 = -0.3;
  Autoregression colour({a1, a2}, 2);
  std::vector<double> d = draws(1, "a");
  for (double& value : d) value = colour.next(value);

  const double rho1 = a1 / (1 - a2);
  const double rho2 = a1 * rho1 + a2;
  const double variance = 2 * 2 / (1 - a1 * rho1 - a2 * rho2);
  EXPECT_NEAR(mean_square(d) / variance, 1, 0.02);
  EXPECT_NEAR(mean_product(d, d, 1) / variance, rho1, 0.02);
  EXPECT_NEAR(mean_product(d, d, 2) / variance, rho2, 0.02);
}

TEST(Autoregression, KnowsWhetherItIsStationary) {
  EXPECT_TRUE(Autoregression({0, 0, 0, 0, 0.9}).is_stationary());
  EXPECT_TRUE(Autoregression({1.8, -0.81}).is_stationary());  // A double root at 0.9.
  EXPECT_FALSE(Autoregression({1}).is_stationary());
  EXPECT_FALSE(Autoregression({0.6, 0.5}).is_stationary());
}

}  // namespace
}  // namespace hil::sim
