#include <random>

#include <gtest/gtest.h>

#include "estimator/filters/navigation/navigation_filter.hpp"
#include "estimator/filters/navigation/rtk_detector.hpp"

namespace hil::filters {
namespace {

using Eigen::Vector3d;

constexpr double kImuStepS = 0.01;
constexpr double kFixNoise = 0.02;

/// A body that weaves east at some 10 m/s, and rolls at a steady rate from 20 s on.
struct Weave {
  double roll_rate = 0;

  static Vector3d position(double t) {
    return {10 * t + 8 * std::sin(t / 2), 12 * std::sin(t / 3), 0};
  }
  static Vector3d velocity(double t) { return {10 + 4 * std::cos(t / 2), 4 * std::cos(t / 3), 0}; }
  Vector3d rate(double t) const { return {t > 20 ? roll_rate : 0, 0, 0}; }
  Vector3d force(double t) const {
    return Eigen::AngleAxisd(-roll_rate * std::max(t - 20 - kImuStepS / 2, 0.0),
                             Vector3d::UnitX()) *
           Vector3d(-2 * std::sin(t / 2), -4 * std::sin(t / 3) / 3, kStandardGravity);
  }
};

struct Trial {
  Weave path{};
  NavigationSettings<double> settings{};
  double imu_late_s = 0;
  double position_late_s = 0;
  double velocity_late_s = 0;
  double delay_doubt_s = 0.1;
  double gyro_gain = 1;
  double outage_s = HUGE_VAL;  ///< When the fixes end.
};

struct Ending {
  double rmse = 0;  ///< These two are of the position over the last 10 s.
  double nees = 0;
  double position_delay_s = 0;
  double velocity_delay_s = 0;
};

Ending after_a_minute(const Trial& trial) {
  const auto filter = std::make_unique<NavigationFilter<double>>(trial.settings);
  Aid<double> aid{.kind = AidKind::kVelocity,
                  .variance = Vector3d::Constant(kFixNoise * kFixNoise),
                  .delay_doubt_s = trial.delay_doubt_s};
  const int velocity = filter->add_aid(aid);
  aid.kind = AidKind::kPosition;
  const int position = filter->add_aid(aid);
  std::mt19937 rng(1);
  std::normal_distribution<double> normal(0, kFixNoise);
  const auto noise = [&] { return Vector3d::NullaryExpr([&] { return normal(rng); }).eval(); };
  Ending ending;
  for (int k = 0; k < 6000; ++k) {
    const double t = k * kImuStepS;
    filter->predict(trial.gyro_gain * trial.path.rate(t - trial.imu_late_s),
                    trial.path.force(t - trial.imu_late_s), kImuStepS);
    if (k % 20 == 0 && t < trial.outage_s) {
      filter->correct(velocity, Weave::velocity(t - trial.velocity_late_s) + noise());
      filter->correct(position, Weave::position(t - trial.position_late_s) + noise());
    }
    if (k < 5000) continue;
    const Vector3d error = filter->state().position - Weave::position(t);
    ending.rmse += error.squaredNorm() / 1000;
    ending.nees += error.dot(filter->covariance().topLeftCorner<3, 3>().inverse() * error) / 1000;
  }
  return {std::sqrt(ending.rmse), ending.nees, filter->learned_delay_s(position),
          filter->learned_delay_s(velocity)};
}

TEST(NavigationFilter, LearnsHowLateEachFixIs) {
  Trial trial{.position_late_s = 0.08, .velocity_late_s = 0.2};
  const Ending learned = after_a_minute(trial);
  EXPECT_NEAR(learned.position_delay_s, 0.08, 0.01);
  EXPECT_NEAR(learned.velocity_delay_s, 0.2, 0.02);
  EXPECT_LT(learned.rmse, 0.1);
  EXPECT_LT(learned.nees, 6);
  trial.delay_doubt_s = 0;
  EXPECT_GT(after_a_minute(trial).rmse, 0.5);
}

TEST(NavigationFilter, TakesFixesThatSeemEarlyForAnImuThatIsLate) {
  const Ending ending = after_a_minute({.imu_late_s = 0.1});
  EXPECT_NEAR(ending.position_delay_s, -0.1, 0.01);
  EXPECT_LT(ending.rmse, 2 * kFixNoise);  // On the IMU's clock it would be a metre behind.
  EXPECT_GT(ending.nees, 0.5);
  EXPECT_LT(ending.nees, 6);
}

TEST(NavigationFilter, LearnsNoDelayWhereThereIsNone) {
  const Ending ending = after_a_minute({});
  EXPECT_NEAR(ending.position_delay_s, 0, 0.005);
  EXPECT_LT(ending.rmse, 0.07);
}

TEST(NavigationFilter, LearnsNothingFromItsOwnNoiseWhileItCruises) {
  const auto filter = std::make_unique<NavigationFilter<double>>();
  const int fix = filter->add_aid({.variance = Vector3d::Constant(0.09), .delay_doubt_s = 0.1});
  std::mt19937 rng(1);
  std::normal_distribution<double> normal;
  const auto noise = [&] { return Vector3d::NullaryExpr([&] { return normal(rng); }).eval(); };
  const Vector3d velocity(24, 17, 0);
  double squares = 0;
  for (int k = 0; k < 30000; ++k) {
    filter->predict(7e-4 * noise(), Vector3d(0, 0, kStandardGravity) + 0.01 * noise(), 0.02);
    if (k % 10 == 0) filter->correct(fix, velocity * (0.02 * k) + 0.3 * noise());
    if (k >= 20000) squares += (filter->state().velocity - velocity).squaredNorm() / 10000;
  }
  // The heading is unknown throughout. A line through 2 s of the fixes would be off by 0.29 m/s.
  EXPECT_LT(std::sqrt(squares), 0.29);
  EXPECT_LT((filter->state().position - velocity * (0.02 * 29999)).norm(), 0.6);
}

TEST(NavigationFilter, LearnsTheGyroscopesScale) {
  // With a bias that is known, 0.5% of 1 rad/s tilts it by 0.05 rad in the outage, which is 8 m.
  Trial trial{.path = {1}, .gyro_gain = 1.005, .outage_s = 50};
  trial.settings.gyro_bias = trial.settings.gyro_bias_walk = 1e-6;
  trial.settings.gyro_scale_noise = 0;
  EXPECT_GT(after_a_minute(trial).rmse, 2);
  trial.settings.gyro_scale = 0.003;
  EXPECT_LT(after_a_minute(trial).rmse, 0.3);
}

TEST(NavigationFilter, TheAidsHaveTheFirstClaimToTheRoomForStates) {
  NavigationSettings<float> settings;
  settings.gyro_scale = 0.003F;
  const auto filter = std::make_unique<NavigationFilter<float>>(settings);
  for (int i = 0; i < 4; ++i)
    ASSERT_EQ(filter->add_aid({.wander = {1, 1, 1}, .delay_doubt_s = 0.1F}), i);
  ASSERT_EQ(filter->add_aid({.kind = AidKind::kBarometer}), 4);
  for (int k = 0; k < 200; ++k) {
    filter->predict(Eigen::Vector3f::Zero(), Eigen::Vector3f(0, 0, kStandardGravity), 0.01F);
    filter->correct(k % 4, {3, 4, 5});
  }
  EXPECT_LT((filter->state().position - Eigen::Vector3f(3, 4, 5)).norm(), 1e-3);
}

/// The angle by which a pitch rate, given for each sample, has turned the IMU after 1000 samples.
double pitch_after(const std::function<double(int)>& rate) {
  ImuFrontEnd<double> imu;
  double pitch = 0;
  for (int k = 0; k <= 1000; ++k)
    pitch += imu.step(Vector3d(0, rate(k), 0), Vector3d::UnitZ(), k == 0 ? 0 : kImuStepS, {})
                 .increment.angle.y();
  return pitch;
}

TEST(NavigationFilter, ItsStructsUnpackIntoTheMembersThatTheyWereReleasedWith) {
  Aid<float> aid{.highest = 7, .delay_doubt_s = 1};
  auto& [kind, variance, delay_s, arm, mounting, wander, wander_s, lowest, highest] = aid;
  delay_s = highest;
  EXPECT_EQ(aid.delay_s, 7);
  const auto [increment, angle_variance, velocity_variance, rate_refused, force_refused] =
      ImuFrontEnd<double>().step(Vector3d::Zero(), Vector3d::Constant(NAN), kImuStepS, {});
  EXPECT_TRUE(increment.dt == kImuStepS && !rate_refused && force_refused);
  static_assert(std::tuple_size_v<NavigationSettings<float>> == 20);
}

TEST(ImuFrontEnd, ASampleThatALoggerTookTwiceAddsNoVibrationToTheAngle) {
  // Each ninth row repeats the peak of a vibration, which would add up to 1.1 rad.
  const auto rate = [](int row) {
    const int sample = row - row / 9;
    return std::cos((sample + 1) * EIGEN_PI / 2);
  };
  EXPECT_NEAR(pitch_after(rate), 0, 0.02);
}

TEST(ImuFrontEnd, ASlowSensorWhoseEverySampleIsLoggedTwiceIsLeftAlone) {
  // A ramp to 1 rad/s in 10 s, which each second row trails by one step.
  EXPECT_NEAR(pitch_after([](int k) { return (k - k % 2) * 1e-3; }), 4.995, 1e-4);
}

/// Shows it 40 s of fixes at 5 Hz, with this white noise and this random walk in m/√s.
RtkDetector<float> after_a_stay(float noise, float walk, unsigned seed = 1, float speed = 0) {
  std::mt19937 rng(seed);
  std::normal_distribution<float> normal;
  const auto draw = [&] {
    return Eigen::Vector3f::NullaryExpr([&] { return normal(rng); }).eval();
  };
  RtkDetector<float> detector;
  Eigen::Vector3f place(100, -200, 30);
  for (int k = 0; k < 200; ++k) {
    place += draw() * (walk * std::sqrt(0.2F)) + Eigen::Vector3f(speed * 0.2F, 0, 0);
    detector.add(place + draw() * noise, 0.2F, false);
  }
  return detector;
}

TEST(RtkDetector, TakesOnlyFixesThatStayWithinACentimetreAndYetMove) {
  EXPECT_TRUE(after_a_stay(0.007F, 0).is_rtk());
  EXPECT_FALSE(after_a_stay(0.02F, 0).is_rtk());
  EXPECT_FALSE(after_a_stay(0, 0).is_rtk()) << "pinned or frozen";
  EXPECT_FALSE(after_a_stay(0.001F, 0, 1, 0.002F).is_rtk()) << "creeping by 12 cm a minute";
  // The wander that is assumed of a single-band receiver is 0.067 m/√s. A third of it will do.
  for (unsigned seed = 0; seed < 1000; ++seed) ASSERT_FALSE(after_a_stay(0, 0.022F, seed).is_rtk());
}

TEST(RtkDetector, GivesUpWhenFixesAreRefusedOnAndOffButNotForOneGlitch) {
  RtkDetector<float> detector = after_a_stay(0.007F, 0);
  for (int k = 0; k < 100; ++k) detector.add(Eigen::Vector3f::Zero(), 0.2F, k < 40);
  EXPECT_TRUE(detector.is_rtk());
  for (int k = 0; k < 20; ++k) detector.add(Eigen::Vector3f::Zero(), 0.2F, k % 4 == 0);
  EXPECT_FALSE(detector.is_rtk());
}

}  // namespace
}  // namespace hil::filters
