#include "estimator/filters/attitude/attitude_filter.hpp"

#include <functional>
#include <numbers>

#include "tests/support/allocations.hpp"
#include "tests/support/matrices.hpp"
#include "tests/support/properties.hpp"

namespace hil::filters {
namespace {

using Eigen::AngleAxisd;
using Eigen::Quaterniond;
using Eigen::Vector3d;

constexpr double kDegree = std::numbers::pi / 180;

/// A body whose motion is known in closed form, with a noisy IMU that feeds a filter.
template <typename Scalar = double>
struct Flight {
  using Readings = typename AttitudeFilter<Scalar>::Readings;

  Quaterniond truth = Quaterniond::Identity();
  Vector3d rate = Vector3d::Zero();
  Vector3d acceleration = Vector3d::Zero();
  Vector3d field{0, 20, -44};
  Vector3d gyro_bias = Vector3d::Zero();
  std::function<void(Readings&)> tamper = [](Readings& /*readings*/) {};

  AttitudeFilter<Scalar> filter{};
  typename AttitudeFilter<Scalar>::Report report{};
  double worst_error_deg = 0;  // During the last call of fly().
  test::RandomMatrices random{7};

  void fly(double duration_s) {
    constexpr double kPeriodS = 0.005;
    const auto noisy = [&](const Vector3d& value, double deviation) {
      return Vector3d(value + deviation * random.normal(3, 1)).cast<Scalar>().eval();
    };
    worst_error_deg = 0;
    for (long k = std::lround(duration_s / kPeriodS); k > 0; --k) {
      truth *= Quaterniond(AngleAxisd(rate.norm() * kPeriodS, rate.normalized()));
      Readings readings{noisy(rate + gyro_bias, 0.002),
                        noisy(truth.inverse() * (acceleration + Vector3d(0, 0, 9.81)), 0.03),
                        noisy(truth.inverse() * field, 0.3)};
      tamper(readings);
      report = filter.step(readings, Scalar(kPeriodS));
      worst_error_deg = std::max(error_deg(), worst_error_deg);
    }
  }

  Quaterniond estimate() const { return filter.orientation().template cast<double>(); }
  double error_deg() const { return estimate().angularDistance(truth) / kDegree; }

  double tilt_error_deg() const {
    return std::acos((estimate() * truth.inverse() * Vector3d::UnitZ()).z()) / kDegree;
  }
};

RC_GTEST_PROP(AttitudeFilter, FindsAnyOrientationAtRest, (std::uint64_t seed)) {
  Flight flight;
  flight.truth = Quaterniond(Eigen::Vector4d(test::RandomMatrices(seed).normal(4, 1))).normalized();
  flight.fly(8);
  RC_ASSERT(flight.error_deg() < 1);
}

TEST(AttitudeFilter, LearnsTheGyroBiasAtRest) {
  Flight flight;
  flight.gyro_bias = {0.01, -0.02, 0.015};
  flight.fly(20);
  EXPECT_TRUE(test::near(flight.filter.bias(), flight.gyro_bias, 3e-4));
}

template <typename Scalar>
class AttitudeFilterIn : public testing::Test {};
using Precisions = testing::Types<float, double>;
TYPED_TEST_SUITE(AttitudeFilterIn, Precisions, );

TYPED_TEST(AttitudeFilterIn, FollowsABodyThatNeverStopsTumbling) {
  Flight<TypeParam> flight;
  flight.gyro_bias = {0.01, -0.02, 0.015};
  for (int turn = 0; turn < 40; ++turn) {
    flight.rate = flight.random.normal(3, 1);
    flight.fly(2);
  }
  EXPECT_LT(flight.worst_error_deg, 0.5);
  EXPECT_TRUE(test::near(flight.filter.bias().template cast<double>(), flight.gyro_bias, 1e-3));
}

TYPED_TEST(AttitudeFilterIn, SurvivesReadingsThatAreNotFinite) {
  using Vector3 = Vector<TypeParam, 3>;
  Flight<TypeParam> flight;
  flight.fly(5);
  for (const TypeParam value : {TypeParam(NAN), TypeParam(INFINITY), TypeParam(3e38)}) {
    flight.tamper = [&](auto& readings) {
      readings.rate = readings.force = readings.field = Vector3::Constant(value);
    };
    flight.fly(0.1);
    EXPECT_TRUE(flight.report.rate_refused && flight.report.force_refused &&
                flight.report.field_refused);
  }
  flight.tamper = [](auto& /*readings*/) {};
  flight.fly(5);
  EXPECT_LT(flight.error_deg(), 1);
}

TEST(AttitudeFilter, KeepsItsTiltWithoutAMagnetometer) {
  Flight flight;
  flight.truth = AngleAxisd(1, Vector3d(1, 2, 3).normalized());
  flight.rate = {0.3, -0.2, 0.5};
  flight.gyro_bias = {0.01, 0.01, -0.01};
  flight.tamper = [](auto& readings) { readings.field.reset(); };
  flight.fly(60);
  EXPECT_LT(flight.tilt_error_deg(), 0.3);
  EXPECT_GT(flight.filter.covariance()(2, 2), 1) << "it must not claim to know its heading";
}

TEST(AttitudeFilter, IsNotTurnedByAPassingMagnet) {
  Flight flight;
  flight.fly(15);
  flight.field += Vector3d(25, 0, 10);  // Its bearing is 51° off.
  flight.fly(10);
  EXPECT_TRUE(flight.report.field_refused);
  EXPECT_LT(flight.worst_error_deg, 1);
}

TEST(AttitudeFilter, IsHardlyTiltedByASustainedAcceleration) {
  Flight flight;
  flight.fly(15);
  flight.acceleration = {3, 0, 0};  // Gravity seems to lean by 17°.
  flight.fly(5);
  EXPECT_LT(flight.worst_error_deg, 3);
}

TEST(AttitudeFilter, RecoversFromATurnThatTheGyroMissed) {
  Flight flight;
  flight.fly(10);
  flight.truth = AngleAxisd(2, Vector3d(1, 1, 0.5).normalized());
  flight.fly(40);
  EXPECT_LT(flight.error_deg(), 2);
}

TEST(AttitudeFilter, KeepsItsHeadingThroughAWalkRoundARoomWithNoMagnetometer) {
  Flight flight;
  flight.tamper = [](auto& readings) { readings.field.reset(); };
  flight.rate = {0.05, 0, 0};
  double worst_deg = 0;
  Vector3d velocity = Vector3d::Zero();
  // It never rests, it moves the way that it points, and it nods more the faster it turns.
  for (double t = 0; t < 120; t += 0.005) {
    const double yaw_rate = 0.8 * std::sin(0.11 * t + 0.2);
    const double pitch_rate = 0.3 * 0.11 * std::cos(0.11 * t) + 0.1 * std::cos(2 * t);
    flight.rate = flight.truth.inverse() * Vector3d(0, 0, yaw_rate) + Vector3d(0, pitch_rate, 0);
    const Vector3d next = flight.truth * Vector3d(0.7 * (1 - std::exp(-t)), 0, 0);
    flight.acceleration = (next - std::exchange(velocity, next)) / 0.005;
    flight.fly(0.005);
    worst_deg = std::max(worst_deg, t > 5 ? flight.error_deg() : 0);
  }
  EXPECT_LT(worst_deg, 5);
}

TEST(AttitudeFilter, LearnsALargeBiasWhileAMotorShakesIt) {
  Flight flight;
  flight.gyro_bias = {0.07, 0.02, -0.04};
  flight.tamper = [k = 0](auto& readings) mutable {
    *readings.rate += Vector3d::Constant(0.2 * std::sin(1.3 * ++k));
    *readings.force += Vector3d::Constant(2 * std::sin(1.3 * k));
    readings.field.reset();
  };
  flight.fly(4);
  EXPECT_TRUE(test::near(flight.filter.bias(), flight.gyro_bias, 2e-3));
}

TEST(AttitudeFilter, TakesNeitherATurntableNorASlowTurnForBias) {
  Flight turntable;
  turntable.rate = {0, 0, 0.08};
  turntable.tamper = [](auto& readings) { readings.field.reset(); };
  turntable.fly(30);
  EXPECT_LT(turntable.error_deg(), 2);

  Flight ship;
  ship.tamper = turntable.tamper;
  ship.fly(10);
  ship.rate = {0, 0, 0.02};
  ship.fly(8);
  EXPECT_LT(ship.error_deg(), 1);
}

TEST(AttitudeFilter, MakesUpForASwingBeyondTheGyroscopesRange) {
  const auto error_after_a_swing = [](double range) {
    Flight flight;
    flight.tamper = [&](auto& readings) {
      *readings.rate = readings.rate->cwiseMin(range);
      readings.field.reset();
    };
    flight.fly(5);
    for (double t = 0; t < 0.3; t += 0.005) {
      flight.rate = {0, 0, 10 * std::sin(std::numbers::pi * t / 0.3)};
      flight.fly(0.005);
    }
    return flight.error_deg();
  };
  // Beyond 7 rad/s, this half of a sine encloses 17°.
  EXPECT_LT(error_after_a_swing(7), 5);
  EXPECT_LT(error_after_a_swing(35), 0.2);
}

TEST(AttitudeFilter, NeverAllocates) {
  AttitudeFilter<float> filter;
  const AttitudeFilter<float>::Readings readings{{{0, 0, 0}}, {{0, 0, 9.8F}}, {{0, 20, -44}}};
  EXPECT_EQ(test::allocations_during([&] {
              for (int k = 0; k < 1000; ++k) filter.step(readings, 0.01F);
            }),
            0);
}

}  // namespace
}  // namespace hil::filters
