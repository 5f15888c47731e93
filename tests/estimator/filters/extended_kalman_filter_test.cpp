#include "estimator/filters/extended_kalman_filter.hpp"

#include "tests/support/matrices.hpp"

namespace hil::filters {
namespace {

using PendulumFilter = ExtendedKalmanFilter<double, 2>;
using Eigen::Matrix2d;
using Eigen::Vector2d;

constexpr double kStepS = 0.01;

/// The angle and the rate of a pendulum, one step on.
Vector2d swing(const Vector2d& x) {
  const double rate = x(1) - kStepS * 9.8 * std::sin(x(0));
  return {x(0) + kStepS * rate, rate};
}

Matrix2d swing_jacobian(const Vector2d& x) {
  const double stiffness = -kStepS * 9.8 * std::cos(x(0));
  return Matrix2d{{1 + kStepS * stiffness, kStepS}, {stiffness, 1}};
}

/// Where its bob is seen.
Vector2d bob(const Vector2d& x) {
  return {std::sin(x(0)), -std::cos(x(0))};
}

TEST(ExtendedKalmanFilter, IsConsistentOnAUsersNonlinearModel) {
  const Matrix2d process_root = Vector2d(1e-3, 2e-2).asDiagonal();
  const Matrix2d sensor_root{{0.02, 0}, {0.015, 0.01}};
  test::RandomMatrices random(1);
  Vector2d truth(2, 0);
  PendulumFilter filter({1.9, 0}, 0.01 * Matrix2d::Identity());

  constexpr int kSteps = 20'000;
  double nees = 0;
  double nis = 0;
  for (int k = 0; k < kSteps; ++k) {
    truth = swing(truth) + process_root * random.normal(2, 1);
    const Vector2d y = bob(truth) + sensor_root * random.normal(2, 1);
    filter.predict([&](const Vector2d& x) {
      return PendulumFilter::Transition{swing(x), swing_jacobian(x), process_root * process_root};
    });
    nis += filter
               .update([&](const Vector2d& x) {
                 const Matrix2d H{{std::cos(x(0)), 0}, {std::sin(x(0)), 0}};
                 return PendulumFilter::Observation<2>{y - bob(x), H,
                                                       sensor_root * sensor_root.transpose()};
               })
               .nis;
    const Vector2d error = filter.state() - truth;
    nees += error.dot(filter.covariance().matrix().inverse() * error);
  }
  EXPECT_NEAR(nees / kSteps, 2, 0.2);
  EXPECT_NEAR(nis / kSteps, 2, 0.06);
}

}  // namespace
}  // namespace hil::filters
