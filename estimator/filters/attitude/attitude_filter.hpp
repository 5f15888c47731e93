#pragma once

#include <optional>

#include "estimator/filters/attitude/bias_prior.hpp"
#include "estimator/filters/attitude/clipping.hpp"
#include "estimator/filters/attitude/field_monitor.hpp"
#include "estimator/filters/attitude/leveller.hpp"
#include "estimator/filters/attitude/motion_gauge.hpp"
#include "estimator/filters/attitude/resting_bias.hpp"
#include "estimator/filters/attitude/settings.hpp"

#if __has_include("estimator/filters/attitude/model.hpp")
#include "estimator/filters/attitude/model.hpp"  // An installation has it, for its released names.
#endif

namespace hil::filters {

template <typename Scalar>
struct AttitudeModel;

/// An error-state Kalman filter for orientation and gyro bias.
///
/// The orientation is a Hamilton quaternion that turns body vectors into east-north-up, where north
/// is magnetic. For its first two seconds it is levelled by the accelerometer's mean, and turned by
/// the magnetometer. Without a magnetometer the heading starts at zero and drifts.
///
/// Any reading may be absent at any step. Nothing allocates or throws.
///
/// Solà, "Quaternion Kinematics for the Error-State Kalman Filter", 2017.
template <typename Scalar>
class AttitudeFilter {
 public:
  using Vector3 = Vector<Scalar, 3>;

  struct Readings {
    std::optional<Vector3> rate;   ///< rad/s
    std::optional<Vector3> force;  ///< m/s². At rest it points up.
    std::optional<Vector3> field;  ///< In any unit.
  };

  struct Report {
    bool rate_refused = false;   ///< It was not finite, or absurdly large.
    bool force_refused = false;  ///< The same.
    bool field_refused = false;  ///< The same, or the field is disturbed.
    Innovation<Scalar> velocity;
    Innovation<Scalar> heading;
  };

  explicit AttitudeFilter(const AttitudeSettings<Scalar>& settings = {})
      : settings_(settings),
        prior_(settings.gyro_bias),
        rest_(settings.rest_rate, settings.gyro_noise),
        field_(settings.longest_disturbance_s),
        leveller_(settings.longest_acceleration_s) {
    filter_.add_variance(Filter::kTilt, 3, kUnknownAngle);
    filter_.add_variance(Filter::kBias, 3, square(settings.gyro_bias));
    filter_.add_variance(Filter::kAccelBias, 3, square(settings.accel_bias));
  }

  /// `dt` is the time in seconds since the last step.
  Report step(const Readings& readings, Scalar dt) {
    dt = dt > Scalar(0) ? dt : Scalar(0);
    Report report;
    report.rate_refused = readings.rate && !(readings.rate->norm() < kAbsurdRate);
    report.force_refused = readings.force && !within(readings.force->norm(), kAbsurdForce);
    report.field_refused = readings.field && !within(readings.field->norm(), kNoGate<Scalar>);
    const bool has_rate = readings.rate && !report.rate_refused;
    const bool has_force = readings.force && !report.force_refused;
    const bool has_field = readings.field && !report.field_refused;

    const Scalar rate_dt = rate_clock_.tick(dt, has_rate);
    const Scalar force_dt = force_clock_.tick(dt, has_force);
    const Scalar field_dt = field_clock_.tick(dt, has_field);
    if (has_rate) rate_ = *readings.rate;
    if (has_rate) make_up_for(clipping_.add(rate_, rate_dt));

    advance(dt, has_force ? *readings.force : Vector3::Zero(), is_level_ ? force_dt : Scalar(0));
    if (has_rate) use_rate(rate_dt);
    if (has_force) report.velocity = use_force(*readings.force, force_dt);
    if (has_field && is_level_) use_field(*readings.field, field_dt, report);
    estimate_ = prior_.narrowed(filter_);
    return report;
  }

  const Eigen::Quaternion<Scalar>& orientation() const { return estimate_.orientation; }
  const Vector3& bias() const { return estimate_.bias; }

  /// The rows are the rotation error in the world frame, the bias, and the horizontal velocity.
  Scalar covariance(int row, int column) const {
    constexpr std::array kPlaces{0,
                                 1,
                                 2,
                                 Filter::kBias,
                                 Filter::kBias + 1,
                                 Filter::kBias + 2,
                                 Filter::kVelocity,
                                 Filter::kVelocity + 1};
    return filter_.covariance()(kPlaces[static_cast<std::size_t>(row)],
                                kPlaces[static_cast<std::size_t>(column)]);
  }

  /// All of them, factored.
  UdCovariance<Scalar, 8> covariance() const {
    return UdCovariance<Scalar, 8>(
        Matrix<Scalar, 8>::NullaryExpr([this](Eigen::Index i, Eigen::Index j) {
          return covariance(static_cast<int>(i), static_cast<int>(j));
        }));
  }

  // Released name.
  using Model = AttitudeModel<Scalar>;

 private:
  using Filter = AttitudeErrorFilter<Scalar>;
  using Motion = MotionGauge<Scalar>;

  static constexpr Scalar kAbsurdRate = Scalar(1e3);         // rad/s
  static constexpr Scalar kAbsurdForce = Scalar(1e4);        // m/s²
  static constexpr Scalar kUnknownAngle = Scalar(3.29);      // rad²: uniform over a turn
  static constexpr Scalar kAngularAcceleration = Scalar(1);  // rad/s², while the gyro is silent
  static constexpr Scalar kGaitS = Scalar(20);        // How long a body keeps to one way of moving.
  static constexpr Scalar kAccelBiasS = Scalar(1e4);  // In which that bias changes by its own size.

  /// Measures the span that a sensor's reading stands for.
  struct Clock {
    Scalar silence_s{0};

    Scalar tick(Scalar dt, bool has_reading) {
      silence_s += dt;
      if (!has_reading) return Scalar(0);
      // The first reading after a dropout says nothing of the time before it.
      const Scalar span_s = std::min(silence_s, std::max(dt, Scalar(0.2)));
      silence_s = Scalar(0);
      return span_s;
    }
  };

  static constexpr Scalar square(Scalar value) { return value * value; }
  static bool within(Scalar norm, Scalar most) { return norm > Scalar(0) && norm < most; }

  void advance(Scalar dt, const Vector3& force, Scalar force_dt) {
    const Scalar blind_s = std::min(rate_clock_.silence_s, Scalar(1));
    const Scalar turn_density = square(settings_.gyro_noise) +
                                square(settings_.gyro_scale_noise) * rate_.squaredNorm() +
                                square(kAngularAcceleration * blind_s) * blind_s;
    filter_.predict(rate_, dt, force, force_dt);
    filter_.add_variance(Filter::kTilt, 3, turn_density * dt);
    filter_.add_variance(Filter::kVelocity, 2,
                         (square(settings_.accel_noise) + motion_.push_density()) * force_dt);
    filter_.add_variance(Filter::kBias, 3, square(settings_.gyro_bias_walk) * dt);
    filter_.add_variance(Filter::kAccelBias, 3, square(settings_.accel_bias) * dt / kAccelBiasS);
    filter_.relax_body_velocity(dt / kGaitS, motion_.speed_square());
  }

  void make_up_for(const Vector3& missed_turn) {
    constexpr auto kDoubt = Scalar(0.5);
    if (!missed_turn.isZero(0)) filter_.rotate_roughly(filter_.orientation() * missed_turn, kDoubt);
  }

  void use_rate(Scalar dt) {
    rest_.add_rate(rate_, bias(), dt);
    if (!rest_.is_steady() || dt == Scalar(0)) return;
    const RestingBias<Scalar> seen(
        rest_, filter_.bias(), filter_.covariance().diagonal().template segment<3>(Filter::kBias),
        settings_.gyro_noise, settings_.gyro_bias);
    filter_.add_variance(Filter::kBias, 3, seen.doubt);
    for (int i = 0; i < seen.count; ++i) {
      const Vector3 direction = seen.directions.col(i);
      filter_.observe_bias(direction, (rest_.mean_rate() - filter_.bias()).dot(direction),
                           seen.density / dt);
    }
  }

  Innovation<Scalar> use_force(const Vector3& force, Scalar dt) {
    rest_.add_specific_force(force, dt);
    using Advice = typename Leveller<Scalar>::Advice;
    const Vector3 in_world = filter_.orientation() * force;
    const Advice advice = leveller_.add(in_world, dt);
    if (advice != Advice::kCarryOn) {
      level(advice == Advice::kLevelAndDoubtBias ? square(settings_.gyro_bias) : Scalar(0));
      return {};
    }
    if (dt == Scalar(0)) return {};

    // The more the body is seen to move, the less it is expected to keep still.
    motion_.add(in_world.template head<2>(), filter_.velocity(), rate_, dt);
    return filter_.observe_velocity(
        (square(settings_.velocity_noise) + Motion::kSpanS * motion_.speed_square()) / dt);
  }

  void level(Scalar bias_variance) {
    motion_.restart(leveller_.velocity_variance());
    filter_.rotate(turn_upright(leveller_.up()));
    filter_.restart(Filter::kTilt, 2, leveller_.tilt_variance());
    filter_.restart(Filter::kVelocity, 2, motion_.speed_square());
    filter_.restart(Filter::kBodyVelocity, 3, motion_.speed_square());
    filter_.add_variance(Filter::kBias, 3, bias_variance);
    field_ = FieldMonitor<Scalar>(settings_.longest_disturbance_s);
    has_north_ = false;
    is_level_ = true;
  }

  void use_field(const Vector3& body_field, Scalar dt, Report& report) {
    using Verdict = typename FieldMonitor<Scalar>::Verdict;
    const Vector3 field = filter_.orientation() * body_field;
    const Scalar tilt_variance = filter_.tilt_variance();
    // Until the tilt has settled, the field can be neither judged nor averaged.
    if (!has_north_) {
      face_north(field);
      has_north_ = tilt_variance < square(Leveller<Scalar>::kLean);
      return;
    }

    const Verdict verdict = field_.add(field, !rest_.at_rest(), dt);
    if (verdict == Verdict::kDisturbed) {
      report.field_refused = true;
    } else if (verdict == Verdict::kNewEarth) {
      face_north(field);
    } else if (dt > Scalar(0)) {
      // An error of tilt looks like one of heading, and more so at a steep dip.
      const Scalar leverage = field.squaredNorm() / field.template head<2>().squaredNorm();
      const Scalar variance =
          (square(settings_.heading_noise) + Motion::kSpanS * leverage * tilt_variance) / dt;
      report.heading = filter_.observe_heading(bearing_of(field), variance);
    }
  }

  /// How far east of north it points. Its dip is not used, so a magnet cannot tilt the estimate
  /// directly.
  static Scalar bearing_of(const Vector3& field) { return std::atan2(field.x(), field.y()); }

  void face_north(const Vector3& field) {
    filter_.swing(bearing_of(field));
    filter_.restart(Filter::kHeading, 1, kUnknownAngle);
  }

  AttitudeSettings<Scalar> settings_;
  Filter filter_;
  BiasPrior<Scalar> prior_;
  typename BiasPrior<Scalar>::Estimate estimate_;
  ClippingDetector<Scalar> clipping_;
  RestDetector<Scalar> rest_;
  FieldMonitor<Scalar> field_;
  Leveller<Scalar> leveller_;
  Vector3 rate_ = Vector3::Zero();
  Clock rate_clock_;
  Clock force_clock_;
  Clock field_clock_;
  Motion motion_;
  bool is_level_ = false;
  bool has_north_ = false;
};

}  // namespace hil::filters
