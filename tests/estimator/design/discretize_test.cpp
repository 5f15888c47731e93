#include "estimator/design/discretize.hpp"

#include "tests/support/matrices.hpp"
#include "tests/support/properties.hpp"

namespace hil::design {
namespace {

using namespace test;

TEST(Discretize, GivesTheClosedFormForConstantVelocity) {
  const double q = 3;
  const double dt = 0.1;
  const auto [A, B, Q] =
      discretize(MatrixXd{{0, 1}, {0, 0}}, MatrixXd{{0}, {1}}, MatrixXd{{0, 0}, {0, q}}, dt);
  EXPECT_TRUE(near(A, MatrixXd{{1, dt}, {0, 1}}, 1e-16));
  EXPECT_TRUE(near(B, MatrixXd{{dt * dt / 2}, {dt}}, 1e-16));
  EXPECT_TRUE(near(Q, q * MatrixXd{{dt * dt * dt / 3, dt * dt / 2}, {dt * dt / 2, dt}}, 1e-16));
}

TEST(Discretize, IsExactOnAStiffPlant) {
  const MatrixXd density = VectorXd{{0.0508 * 0.0508, 1.016 * 1.016}}.asDiagonal();
  const MatrixXd Q = discretize(MatrixXd{{0, 1}, {0, -1348}}, MatrixXd(2, 0), density, 0.02).Q;
  EXPECT_NEAR(Q(0, 0), 5.162352942e-5, 1e-14);
  EXPECT_NEAR(Q(0, 1), 2.840387782e-7, 1e-16);
  EXPECT_NEAR(Q(1, 1), 3.828842730e-4, 1e-13);
}

TEST(Discretize, KeepsASlowModeBesideAVeryFastOne) {
  const MatrixXd rates = VectorXd{{-1e-3, -1e12}}.asDiagonal();
  const auto [A, B, Q] = discretize(rates, MatrixXd::Ones(2, 1), MatrixXd::Identity(2, 2), 1);
  EXPECT_NEAR(A(0, 0), std::exp(-1e-3), 1e-15);
  EXPECT_NEAR(B(1, 0), 1e-12, 1e-26);
  EXPECT_NEAR(Q(1, 1), 0.5e-12, 1e-26);
}

TEST(Discretize, TurnsAnOscillatorThroughManyCycles) {
  const double angle = 100;
  const MatrixXd A =
      discretize(MatrixXd{{0, 1}, {-1, 0}}, MatrixXd(2, 0), MatrixXd::Zero(2, 2), angle).A;
  const double c = std::cos(angle);
  const double s = std::sin(angle);
  EXPECT_TRUE(near(A, MatrixXd{{c, s}, {-s, c}}, 1e-13));
}

// Differentiating the integrals that define Γ and Q gives these, whatever the method.
RC_GTEST_PROP(Discretize, MeetsTheIdentitiesOfTheExactSolution, (std::uint64_t seed)) {
  RandomMatrices random(seed);
  const int n = random.between(1, 6);
  const MatrixXd A = random.normal(n, n);
  const MatrixXd B = random.normal(n, 2);
  const MatrixXd W = random.definite(n);
  const auto [Phi, Gamma, Q] = discretize(A, B, W, 0.1 * random.between(1, 20));
  RC_ASSERT(close(A * Gamma + B, Phi * B, 1e-10));
  RC_ASSERT(close(A * Q + Q * A.transpose() + W, Phi * W * Phi.transpose(), 1e-10));
}

}  // namespace
}  // namespace hil::design
