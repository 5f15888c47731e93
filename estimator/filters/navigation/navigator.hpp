#pragma once

#include "estimator/filters/attitude/field_monitor.hpp"
#include "estimator/filters/attitude/resting_bias.hpp"
#include "estimator/filters/navigation/imu_front_end.hpp"
#include "estimator/filters/navigation/learned_states.hpp"
#include "estimator/filters/navigation/trust.hpp"

namespace hil::filters {

/// Sees each prediction by itself, before any update.
template <typename Scalar>
class PredictionWatch {
 public:
  virtual void before(const InertialFilter<Scalar>& filter) = 0;
  virtual void after(const InertialFilter<Scalar>& filter,
                     const typename InertialFilter<Scalar>::Transition& F, Scalar dt) = 0;

 protected:
  ~PredictionWatch() = default;
};

/// What all the hypotheses of a navigation filter share.
template <typename Scalar>
struct NavigationContext {
  struct Entry {
    Aid<Scalar> aid;
    int own = 0;  ///< The index of its first state.
  };

  NavigationSettings<Scalar> settings;
  ImuHistory<Scalar> history{};
  std::array<Entry, kMostAids> aids{};
  std::size_t aid_count = 0;
  Vector<Scalar, 3> acceleration =
      Vector<Scalar, 3>::Zero();  ///< The recent one, in the world frame.
  bool is_coasting = false;       ///< At rest or not, the vehicle does not accelerate.
  PredictionWatch<Scalar>* watch = nullptr;
  LearnedStates<Scalar> learned{};
};

template <typename Scalar>
class AidUpdate;
/// How one kind of aid corrects a navigator. Each is in a file of aids/.
template <typename Scalar, AidKind Kind>
class AidRule;

/// One inertial filter, and how far it trusts itself and each aid. Aiding brings it the readings.
template <typename Scalar>
class Navigator {
 public:
  using Context = NavigationContext<Scalar>;
  using Filter = InertialFilter<Scalar>;

  const Filter& filter() const { return filter_; }

  /// Whether a position or a velocity in the world frame holds it, and whether a magnetometer does.
  bool is_located() const { return velocity_[kLevel].is_held || position_[kLevel].is_held; }
  bool has_north() const { return has_north_; }

  int position_resets() const { return position_resets_; }
  void distrust_position() {
    position_[kLevel].is_distrusted = position_[kVertical].is_distrusted = true;
  }

  /// Turns `up`, in the world frame, upright. All else keeps its value, but is no longer trusted.
  void start(const Context& context, const Vector<Scalar, 3>& up) {
    catch_up(context);
    filter_.learn_gyro_scale(context.learned.gyro_scale);
    filter_.rotate(turn_upright(up));
    filter_.forget(0, Filter::kSize, 0);
    filter_.add_variance(Filter::kAngle + 2, 1, square(kHeadingDoubt));
    for (std::size_t i = 0; i < context.aid_count; ++i) {
      const auto& [aid, own] = context.aids[i];
      for (int k = 0; k < aid.states(); ++k)
        filter_.add_variance(own + k, 1,
                             square(aid.kind == AidKind::kAirspeed ? kWind : aid.wander(k)));
    }
    doubt_motion(context);
  }

  /// Becomes another hypothesis of the heading.
  void swing(Scalar angle) {
    filter_.swing(angle);
    filter_.forget(Filter::kAngle + 2, 1, square(kHeadingDoubt));
  }

  void predict(const Context& context, const ImuStep<Scalar>& step) {
    if (context.watch != nullptr) context.watch->before(filter_);
    filter_.advance(step.increment, context.settings.gravity);
    angle_variance_ += step.angle_variance;
    velocity_variance_ += step.velocity_variance;
    vibration_ += {step.increment.dt, step.rough_angle, step.rough_velocity};
    if (filter_.behind_s() >= kPropagationS || context.watch != nullptr) catch_up(context);
  }

  /// Brings the covariance up to the state. Whatever corrects the filter calls this first.
  void catch_up(const Context& context) {
    const NavigationSettings<Scalar>& settings = context.settings;
    const Scalar dt = filter_.behind_s();
    if (dt == Scalar(0)) return;
    const auto F = filter_.propagate(settings.gravity, context.is_coasting);
    filter_.add_variance(Filter::kVelocity, 3, std::exchange(velocity_variance_, Scalar(0)));
    filter_.add_variance(Filter::kVelocity, 2, second_order_density(settings.gravity) * dt);
    filter_.add_variance(Filter::kAngle, 3, std::exchange(angle_variance_, Scalar(0)));
    if (vibration_.dt >= kPropagationS) {
      filter_.add_body_variances(vibration_.angle, vibration_.velocity);
      vibration_ = {};
    }
    filter_.add_variance(Filter::kGyroBias, 3, square(settings.gyro_bias_walk) * dt);
    filter_.add_variance(Filter::kAccelBias, 3, square(settings.accel_bias_walk) * dt);
    for (std::size_t i = 0; i < context.aid_count; ++i) {
      move_aid_states(settings, context.aids[i], dt);
      if (context.learned.delays[i] != 0)
        filter_.add_variance(context.learned.delays[i], 1, square(kDelayWalk) * dt);
    }
    for (const std::size_t part : {kLevel, kVertical}) {
      position_[part].recent_for_s -= dt;
      velocity_[part].recent_for_s -= dt;
    }
    if (context.watch != nullptr) context.watch->after(filter_, F, dt);
    // No heading is less known than one spread evenly over a turn. A larger variance would let
    // noise swing it.
    filter_.limit_variance(Filter::kAngle + 2, Scalar(EIGEN_PI * EIGEN_PI / 3));
    keep_level(dt);
  }

  /// A slow error that has grown is a new one. One that has shrunk has kept its sign.
  void rescale(int first, const Vector<Scalar, 3>& before, const Vector<Scalar, 3>& after) {
    for (int k = 0; k < 3; ++k) {
      if (after(k) > before(k))
        filter_.add_variance(first + k, 1, square(after(k)) - square(before(k)));
      if (after(k) < before(k)) filter_.relax(first + k, before(k) / after(k) - 1, after(k));
    }
  }

  void doubt_gyro_bias(Scalar deviation) {
    filter_.add_variance(Filter::kGyroBias, 3, square(deviation));
  }

  /// For a span in which the IMU has read the same throughout. The vehicle may still be cruising,
  /// so its velocity must be near zero already.
  void use_rest(const Context& context, const RestDetector<Scalar>& rest, Scalar span_s) {
    constexpr auto kSlow = Scalar(0.3);        // m/s
    constexpr auto kFastestDoubt = Scalar(1);  // m/s
    constexpr auto kCreep = Scalar(0.05);      // m/s/√Hz
    const NavigationSettings<Scalar>& settings = context.settings;
    const NavigationState<Scalar>& x = filter_.state();
    const Scalar doubt = std::sqrt(level_variance(Filter::kVelocity));
    if (x.velocity.norm() > kSlow + 2 * doubt) return;
    const RestingBias<Scalar> seen(
        rest, x.gyro_bias, filter_.covariance().diagonal().template segment<3>(Filter::kGyroBias),
        settings.gyro_noise, settings.gyro_bias);
    if (seen.count == 0) return;
    catch_up(context);
    filter_.add_variance(Filter::kGyroBias, 3, seen.doubt);
    std::array<typename Filter::Observation, 3> values;
    int i = 0;
    for (auto& value : values) {
      Filter::part(value.H, Filter::kGyroBias) = seen.directions.col(i);
      value.residual = (rest.mean_rate() - x.gyro_bias).dot(seen.directions.col(i++));
      value.variance = seen.density / span_s;
    }
    filter_.update(values.data(), seen.count, std::numeric_limits<Scalar>::max());

    // A fix tells a slow start from rest, which the IMU cannot.
    if (!is_located() || position_[kLevel].is_recent() || velocity_[kLevel].is_recent() ||
        doubt > kFastestDoubt)
      return;
    int axis = 0;
    for (auto& value : values) {
      value = {Filter::Column::Unit(Filter::kVelocity + axis), -x.velocity(axis),
               square(kCreep) / span_s};
      ++axis;
    }
    filter_.update(values.data(), 3, settings.gates[2]);
  }

 private:
  friend class AidUpdate<Scalar>;
  template <typename, AidKind>
  friend class AidRule;

  // Standard deviations of what is not known at the start.
  static constexpr Scalar kTilt = Scalar(0.1);          // rad: levelled while speeding up at 0.1 g
  static constexpr Scalar kHeadingDoubt = Scalar(0.4);  // rad: half the way to the next hypothesis
  static constexpr Scalar kSpeed = Scalar(30);          // m/s
  static constexpr Scalar kWind = Scalar(5);            // m/s

  /// Between corrections the covariance moves on in steps of this length. That costs less, and
  /// changes nothing that matters.
  static constexpr Scalar kPropagationS = Scalar(0.025);

  /// s/√s. Two clocks that differ by 40 ppm part by as much in ten minutes.
  static constexpr Scalar kDelayWalk = Scalar(1e-3);

  // The horizontal and the vertical part of a fix are judged apart. Other aids use the first.
  static constexpr std::size_t kLevel = 0;
  static constexpr std::size_t kVertical = 1;

  /// How the fixes of all sensors hold one part of the position or the velocity.
  struct Hold {
    bool is_held = false;
    Scalar recent_for_s{0};
    bool is_distrusted = false;  // The next fix is to set it.

    void renew() { *this = {true, Scalar(2)}; }
    bool is_recent() const { return recent_for_s > Scalar(0); }
  };

  static constexpr Scalar square(Scalar value) { return value * value; }

  Scalar level_variance(int first) const {
    return filter_.covariance()(first, first) + filter_.covariance()(first + 1, first + 1);
  }

  /// The errors of the tilt make a false acceleration, which an error of heading turns. The linear
  /// model leaves that product out, and would then learn a heading from its own errors.
  /// Athans et al., "Suboptimal State Estimation for Continuous-Time Nonlinear Systems", 1968.
  Scalar second_order_density(Scalar gravity) const {
    constexpr auto kLastsS = Scalar(0.3);
    return filter_.covariance()(Filter::kAngle + 2, Filter::kAngle + 2) * square(gravity) *
           level_variance(Filter::kAngle) * kLastsS;
  }

  void move_aid_states(const NavigationSettings<Scalar>& settings,
                       const typename Context::Entry& entry, Scalar dt) {
    const auto& [aid, own] = entry;
    if (aid.relaxes()) {
      for (int k = 0; k < aid.states(); ++k)
        filter_.relax(own + k, dt / aid.wander_s, aid.wander(k));
    } else if (aid.kind == AidKind::kAirspeed) {
      filter_.add_variance(own, 2, square(settings.wind_walk) * dt);
    } else if (aid.kind == AidKind::kRangefinder) {
      const Scalar travelled = filter_.state().velocity.template head<2>().norm() * dt;
      filter_.add_variance(own, 1, square(settings.terrain_walk) * travelled);
    } else {  // A barometer's offset has no zero to return to.
      filter_.add_variance(own, 1, 2 * square(aid.wander(0)) * dt / aid.wander_s);
    }
  }

  /// With no aid the tilt would drift without bound, so then the vehicle is taken to be slow.
  void keep_level(Scalar dt) {
    constexpr auto kStillness = Scalar(3);  // m/s/√Hz
    constexpr auto kIntervalS = Scalar(0.25);
    if (level_variance(Filter::kVelocity) > 4 * square(kSpeed))
      position_[kLevel].is_held = velocity_[kLevel].is_held = has_body_speed_ = false;
    const bool is_aided = is_located() || has_body_speed_;
    // Some receivers' logs have no height, which would then run away too.
    const bool has_height =
        position_[kVertical].is_held || velocity_[kVertical].is_held ||
        filter_.covariance()(Filter::kVelocity + 2, Filter::kVelocity + 2) < Scalar(0.1);
    unaided_s_ = is_aided && has_height ? Scalar(0) : unaided_s_ + dt;
    if (unaided_s_ < kIntervalS) return;
    std::array<typename Filter::Observation, 3> values;
    int axis = 2;
    for (auto& value : values) {
      value.H(Filter::kVelocity + axis) = 1;
      value.residual = -filter_.state().velocity(axis--);
      value.variance = square(kStillness) / unaided_s_;
    }
    filter_.update(values.data(), is_aided ? 1 : 3, std::numeric_limits<Scalar>::max());
    unaided_s_ = 0;
    assumed_still_ = assumed_still_ || !is_aided;
  }

  /// Forgets all that the IMU has told, so that the next readings set the motion anew.
  void doubt_motion(const Context& context) {
    const NavigationSettings<Scalar>& settings = context.settings;
    // In a turn, the force that was taken for gravity leans by the rate times the speed, over g.
    const Scalar lean = filter_.state().rate.norm() * (kSpeed / 2) / settings.gravity;
    filter_.forget(Filter::kPosition, 3, 1);  // Until a fix comes, it counts from here.
    filter_.forget(Filter::kVelocity, 3, square(kSpeed));
    filter_.forget(Filter::kAngle, 2, square(std::min(std::hypot(kTilt, lean), kHeadingDoubt)));
    filter_.forget(Filter::kGyroBias, 3, square(settings.gyro_bias));
    filter_.forget(Filter::kAccelBias, 3, square(settings.accel_bias));
    if (context.learned.gyro_scale != 0)
      filter_.forget(context.learned.gyro_scale, 3, square(settings.gyro_scale));
    for (std::size_t i = 0; i < context.aid_count; ++i) {
      if (context.learned.delays[i] != 0)
        filter_.forget(context.learned.delays[i], 1, square(context.aids[i].aid.delay_doubt_s));
    }
    position_ = velocity_ = {};
    trust_ = {};
    has_body_speed_ = assumed_still_ = false;
  }

  /// Allows for an error of acceleration that has built up over a span of time.
  void doubt_imu(Scalar acceleration, Scalar span_s, Scalar gravity) {
    filter_.add_variance(Filter::kVelocity, 3, square(acceleration * span_s));
    filter_.add_variance(Filter::kAngle, 2, square(acceleration / gravity));
    filter_.add_variance(Filter::kGyroBias, 3, square(acceleration / gravity / span_s));
    filter_.add_variance(Filter::kAccelBias, 3, square(acceleration));
  }

  void drop_trust(const Context& context, AidKind kind) {
    for (std::size_t i = 0; i < context.aid_count; ++i) {
      if (context.aids[i].aid.kind == kind) trust_[i] = {};
    }
  }

  Filter filter_;
  Scalar angle_variance_{0};  // The process noise that the covariance has yet to get.
  Scalar velocity_variance_{0};
  ImuIncrement<Scalar> vibration_;  // Variances, in the place of the angle and the velocity.
  std::array<std::array<Trust<Scalar>, 2>, kMostAids> trust_{};
  std::array<Hold, 2> position_{};
  std::array<Hold, 2> velocity_{};
  FieldMonitor<Scalar> field_{0};
  int position_resets_ = 0;
  bool has_north_ = false;
  bool has_body_speed_ = false;  // From an odometer or a pitot tube.
  bool assumed_still_ = false;
  Scalar unaided_s_{0};
};

}  // namespace hil::filters
