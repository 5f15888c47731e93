#pragma once

#include <Eigen/Geometry>

#include "tests/benchmarks/textbook_kalman.hpp"

// The baselines for the nonlinear filters, with their Jacobians written by hand.
namespace hil::bench {

/// [v]×, for which [v]×·w = v × w.
inline Eigen::Matrix3f cross_matrix(const Eigen::Vector3f& v) {
  return Eigen::Matrix3f{{0, -v.z(), v.y()}, {v.z(), 0, -v.x()}, {-v.y(), v.x(), 0}};
}

/// The extended Kalman filter of models/turning.json.
class TextbookTracker {
 public:
  using State = Eigen::Matrix<float, 9, 1>;

  TextbookTracker() {
    filter_.x << 300, 100, 80, -5, 10, 1, 0.02F, -0.03F, 0.2F;
    filter_.P = State::Constant(0.01F).asDiagonal();
    filter_.Q = State{1e-4F, 1e-4F, 1e-4F, 1e-3F, 1e-3F, 1e-3F, 1e-6F, 1e-6F, 1e-6F}.asDiagonal();
    filter_.R = Eigen::Vector3f(0.25F, 1e-5F, 1e-5F).asDiagonal();
    filter_.A.setIdentity();
    filter_.A.block<3, 3>(0, 3) = kPeriodS * Eigen::Matrix3f::Identity();
    filter_.C.setZero();
  }

  const State& state() const { return filter_.x; }

  void predict() {
    const Eigen::Vector3f v = filter_.x.segment<3>(3);
    const Eigen::Vector3f w = filter_.x.tail<3>();
    filter_.A.block<3, 3>(3, 3) = Eigen::Matrix3f::Identity() + kPeriodS * cross_matrix(w);
    filter_.A.block<3, 3>(3, 6) = -kPeriodS * cross_matrix(v);
    filter_.x.head<3>() += kPeriodS * v;
    filter_.x.segment<3>(3) += kPeriodS * w.cross(v);
    filter_.propagate();
  }

  void update(const Eigen::Vector3f& y) {
    const Eigen::Vector3f p = filter_.x.head<3>();
    const float range = p.norm();
    const float ground = p.head<2>().norm();
    const float slope = -p.z() / (range * range * ground);
    filter_.C.leftCols<3>() << p.transpose() / range, -p.y() / (ground * ground),
        p.x() / (ground * ground), 0, slope * p.x(), slope * p.y(), ground / (range * range);
    filter_.correct(y -
                    Eigen::Vector3f(range, std::atan2(p.y(), p.x()), std::atan2(p.z(), ground)));
  }

 private:
  static constexpr float kPeriodS = 0.01F;

  TextbookKalman<float, 9, 3> filter_;
};

/// The error-state filter of inertial navigation with 15 states: position, velocity, the rotation
/// in the world frame, and the biases of the gyroscope and the accelerometer.
class TextbookNavigator {
 public:
  using Vector3 = Eigen::Vector3f;

  /// Each of `doubts` and `noises` is a standard deviation for three states, and `fix_variances`
  /// are those of the position and the velocity.
  TextbookNavigator(const std::array<float, 5>& doubts, const std::array<float, 5>& noises,
                    const Eigen::Matrix<float, 6, 1>& fix_variances, float period_s)
      : dt_(period_s) {
    filter_.x.setZero();
    filter_.P.setZero();
    filter_.Q.setZero();
    for (std::size_t i = 0; i < 15; ++i) {
      const auto k = static_cast<Eigen::Index>(i);
      filter_.P(k, k) = doubts[i / 3] * doubts[i / 3];
      filter_.Q(k, k) = noises[i / 3] * noises[i / 3] * period_s;
    }
    filter_.A.setIdentity();
    filter_.A.block<3, 3>(0, 3) = period_s * Eigen::Matrix3f::Identity();
    filter_.C.setIdentity();
    filter_.R = fix_variances.asDiagonal();
  }

  const Vector3& position() const { return position_; }

  void predict(const Vector3& rate, const Vector3& force) {
    const Eigen::Matrix3f R = orientation_.toRotationMatrix();
    const Vector3 turned = R * (force - accel_bias_);
    const Vector3 gained = dt_ * (turned - Vector3(0, 0, 9.80665F));
    position_ += dt_ * (velocity_ + gained / 2);
    velocity_ += gained;
    orientation_ = (orientation_ * turn_by(dt_ * (rate - gyro_bias_))).normalized();
    filter_.A.block<3, 3>(3, 6) = -dt_ * cross_matrix(turned);
    filter_.A.block<3, 3>(3, 12) = filter_.A.block<3, 3>(6, 9) = -dt_ * R;
    filter_.propagate();
  }

  void update(const Vector3& position, const Vector3& velocity) {
    filter_.x.setZero();
    filter_.correct(
        (Eigen::Matrix<float, 6, 1>() << position - position_, velocity - velocity_).finished());
    position_ += filter_.x.segment<3>(0);
    velocity_ += filter_.x.segment<3>(3);
    orientation_ = turn_by(filter_.x.segment<3>(6)) * orientation_;
    gyro_bias_ += filter_.x.segment<3>(9);
    accel_bias_ += filter_.x.segment<3>(12);
  }

 private:
  static Eigen::Quaternionf turn_by(const Vector3& small_angle) {
    return {1, small_angle.x() / 2, small_angle.y() / 2, small_angle.z() / 2};
  }

  TextbookKalman<float, 15, 6> filter_;
  float dt_;
  Vector3 position_ = Vector3::Zero();
  Vector3 velocity_ = Vector3::Zero();
  Eigen::Quaternionf orientation_ = Eigen::Quaternionf::Identity();
  Vector3 gyro_bias_ = Vector3::Zero();
  Vector3 accel_bias_ = Vector3::Zero();
};

}  // namespace hil::bench
