#include "estimator/design/covariance.hpp"

#include "tests/support/matrices.hpp"
#include "tests/support/properties.hpp"

namespace hil::design {
namespace {

using namespace test;

TEST(Covariance, AcceptsAProductWhoseLeastEigenvalueRoundsBelowZero) {
  const MatrixXd c{{-100, 1}};
  EXPECT_EQ(definiteness(c.transpose() * c), Definiteness::kSemidefinite);
}

TEST(Covariance, IsJudgedWhateverTheUnitsOfItsRows) {
  EXPECT_EQ(definiteness(MatrixXd{{1e-20, 0}, {0, 1e20}}), Definiteness::kDefinite);
  EXPECT_EQ(definiteness(MatrixXd{{1e-20, 2}, {2, 1e20}}), Definiteness::kIndefinite);
}

TEST(Covariance, TellsWhatIsWrong) {
  EXPECT_EQ(definiteness(MatrixXd{{1, 0.5}, {0, 1}}), Definiteness::kAsymmetric);
  EXPECT_EQ(definiteness(MatrixXd{{-1}}), Definiteness::kIndefinite);
  EXPECT_EQ(definiteness(MatrixXd{{0, 1}, {1, 1}}), Definiteness::kIndefinite);
  EXPECT_EQ(definiteness(MatrixXd{{1, -0.9, -0.9}, {-0.9, 1, -0.9}, {-0.9, -0.9, 1}}),
            Definiteness::kIndefinite);
}

RC_GTEST_PROP(Covariance, HasASquareRootAtAnyRank, (std::uint64_t seed)) {
  RandomMatrices random(seed);
  const int n = random.between(1, 8);
  const MatrixXd P = random.semidefinite(n, random.between(0, n));
  const MatrixXd S = square_root(P);
  RC_ASSERT(close(S * S.transpose(), P, 1e-12));
}

}  // namespace
}  // namespace hil::design
