#pragma once

#include <utility>

#include "estimator/filters/navigation/calibration_odds.hpp"
#include "estimator/filters/navigation/heading_bank.hpp"

namespace hil::filters {

/// Position, velocity, orientation and both IMU biases, from an IMU and any of the aids.
///
///     NavigationFilter<float> filter(settings);
///     const int gnss = filter.add_aid({AidKind::kPosition, {1, 1, 4}, 0.1F});
///     filter.predict(rate, force, dt);   // at each sample of the IMU
///     filter.correct(gnss, position);    // after that, for each reading that has come
///
/// It starts by itself, at rest or under way. It levels itself for a quarter of a second. With no
/// magnetometer it then runs one filter for each of several headings, until the motion has shown
/// which is right. Those steps cost up to eight times as much as later ones.
///
/// Nothing allocates or throws. It takes about 36 KB in float, so keep it off a small stack.
template <typename Scalar>
class NavigationFilter {
 public:
  using Vector3 = Vector<Scalar, 3>;
  using Filter = InertialFilter<Scalar>;

  explicit NavigationFilter(const NavigationSettings<Scalar>& settings = {})
      : context_{settings}, rest_(settings.rest_rate, settings.gyro_noise) {
    place_learned_states();
  }

  /// Call it before the first step. Gives the aid's number, or −1 where there is no room for it.
  int add_aid(const Aid<Scalar>& aid) {
    if (context_.aid_count == kMostAids || next_state_ + aid.states() > Filter::kSize) return -1;
    context_.aids[context_.aid_count] = {aid, next_state_};
    context_.history.reach_back(std::abs(aid.delay_s) + 3 * aid.delay_doubt_s);
    next_state_ += aid.states();
    ++context_.aid_count;
    place_learned_states();
    return static_cast<int>(context_.aid_count) - 1;
  }

  /// For a sensor that states the accuracy of each reading. It holds until it is set again.
  void set_variance(int aid, const Vector3& variance) {
    context_.aids[static_cast<std::size_t>(aid)].aid.variance = variance;
  }

  /// The same for the slow error of a position, whose aid was added with some.
  void set_wander(int aid, const Vector3& wander) {
    auto& entry = context_.aids[static_cast<std::size_t>(aid)];
    if (entry.aid.states() != 3) return;
    const Vector3 before = std::exchange(entry.aid.wander, wander.cwiseMax(kLeastWander));
    bank_.for_each(
        [&](auto& navigator) { navigator.rescale(entry.own, before, entry.aid.wander); });
  }

  /// For a gyroscope that takes another's place. `deviation` is how well their difference is known.
  void doubt_gyro_bias(Scalar deviation) {
    bank_.for_each([&](auto& navigator) { navigator.doubt_gyro_bias(deviation); });
  }

  /// The readings are in rad/s and m/s², in the body frame. `dt` is the time since the last call.
  ImuStep<Scalar> predict(const std::optional<Vector3>& rate, const std::optional<Vector3>& force,
                          Scalar dt) {
    dt = dt > Scalar(0) ? dt : Scalar(0);
    ImuStep<Scalar> step =
        imu_.step(rate, force, dt, context_.settings, calibration_.scale_variance_share());
    if (!imu_.has_force()) return step;
    for (Scalar& silence_s : silences_s_) silence_s += dt;
    context_.history.add(step.increment);
    step.multiply_variances(noise_factor_);
    const Vector3 velocity = leader().filter().state().velocity;
    bank_.for_each([&](auto& navigator) { navigator.predict(context_, step); });
    context_.acceleration +=
        (leader().filter().state().velocity - velocity - context_.acceleration * dt) *
        (1 / (kSmoothingS + dt));
    watch_for_rest(step);
    weigh_calibration(dt);
    if (levelled_s_ < kLevellingS) level(force.value_or(Vector3::Zero()), dt);
    return step;
  }

  /// A position or a velocity may have NaN for its vertical part.
  AidReport<Scalar> correct(int aid, const Vector3& values) {
    const auto index = static_cast<std::size_t>(aid);
    const AidKind kind = context_.aids[index].aid.kind;
    const bool is_fix = context_.aids[index].aid.is_fix();
    const int needed = kind == AidKind::kMagnetometer ? 3 : (is_fix ? 2 : 1);
    if (!(values.head(needed).array().abs() < kAbsurdReading).all()) return {true};
    if (!imu_.has_force()) return {};
    if (kind == AidKind::kWheels && silences_s_[index] < kSmoothingS) return {};
    // Its errors last for seconds, so more readings would cost time and tell nothing.
    if (kind == AidKind::kMagnetometer && context_.settings.heading_noise > Scalar(0) &&
        silences_s_[index] < kLeastFieldIntervalS)
      return {was_refused_[index]};

    const bool is_levelling = levelled_s_ < kLevellingS;
    if (is_fix && !is_levelling && !leader().is_located() && !leader().has_north())
      bank_.branch(context_, kind == AidKind::kVelocity ? values : Vector3::Zero());

    const Scalar dt =
        std::clamp(std::exchange(silences_s_[index], 0), kShortestSpanS, kLongestSpanS);
    if (context_.learned.delays[index] != 0) context_.learned.follow_velocity(leader().filter());
    const AidReport<Scalar> report = bank_.correct(context_, index, values, dt);
    if (is_fix) adapt_noise(report, dt);
    has_new_biases_ = has_new_biases_ || is_fix;
    was_refused_[index] = report.is_refused;
    return report;
  }

  /// Of the IMU. With a lead it is extrapolated, which makes up for an IMU that is late itself.
  NavigationState<Scalar> state(Scalar lead_s = 0) const {
    NavigationState<Scalar> x = context_.history.state_before(
        calibration_.adjusted(leader().filter()), -lead_s, context_.settings.gravity);
    // A smoother moves the estimate's time instead.
    if (context_.watch == nullptr) context_.learned.carry_forward(leader().filter(), x);
    return x;
  }

  /// How much later than its `delay_s` an aid has turned out to be.
  Scalar learned_delay_s(int aid) const {
    const int state = context_.learned.delays[static_cast<std::size_t>(aid)];
    return state == 0 ? Scalar(0) : leader().filter().aid_state(state);
  }

  /// Of the errors of position, velocity and orientation, for the point at a lever arm from the
  /// IMU.
  Matrix<Scalar, 9> covariance(const Vector3& arm = Vector3::Zero()) const {
    Matrix<Scalar, 9> P = leader().filter().covariance().template topLeftCorner<9, 9>();
    P(Filter::kAngle + 2, Filter::kAngle + 2) += bank_.heading_spread();
    const NavigationState<Scalar>& x = leader().filter().state();
    // δp ← δp + δv·dt, for the time since P was propagated.
    const Scalar dt = leader().filter().behind_s();
    P.template topRows<3>() += dt * P.template middleRows<3>(Filter::kVelocity);
    P.template leftCols<3>() += dt * P.template middleCols<3>(Filter::kVelocity);
    context_.learned.carry_forward(leader().filter(), P);
    // Fixes that are all a little late leave the estimate behind, and no innovation shows it.
    const Vector3 lag = x.velocity * context_.settings.position_timing;
    if (leader().is_located()) P.template topLeftCorner<3, 3>() += lag * lag.transpose();
    if (arm.isZero(0)) return P;
    Matrix<Scalar, 9> J = Matrix<Scalar, 9>::Identity();
    for (int i = 0; i < 3; ++i) {
      J.template block<3, 1>(Filter::kPosition, Filter::kAngle + i) =
          Vector3::Unit(i).cross(x.orientation * arm);
      J.template block<3, 1>(Filter::kVelocity, Filter::kAngle + i) =
          Vector3::Unit(i).cross(x.velocity_at(arm) - x.velocity);
    }
    return J.lazyProduct(P).eval().lazyProduct(J.transpose());
  }

  /// How often the position, or its height, has been set from a fix instead of corrected by it.
  int position_resets() const { return leader().position_resets(); }

  /// Lets the next fix set the position, for a receiver that has turned out worse than assumed.
  void distrust_position() {
    bank_.for_each([&](auto& navigator) { navigator.distrust_position(); });
  }

  /// How many headings are still being tried.
  int hypotheses() const { return bank_.size(); }

 private:
  friend class NavigationTrail;

  static constexpr Scalar kLevellingS = Scalar(0.25);   // It averages vibration out.
  static constexpr Scalar kLeastWander = Scalar(1e-3);  // m. With none it would lose its states.
  static constexpr Scalar kSmoothingS = Scalar(0.1);
  static constexpr Scalar kLeastFieldIntervalS = Scalar(0.015);
  static constexpr Scalar kAbsurdReading = Scalar(1e9);
  static constexpr Scalar kShortestSpanS = Scalar(1e-5);
  static constexpr Scalar kLongestSpanS = Scalar(1);  // A reading says nothing of a gap before it.

  const Navigator<Scalar>& leader() const { return bank_.leader(); }

  void place_learned_states() {
    context_.learned = {};
    context_.learned.end = next_state_;
    context_.learned.add_delays(context_.aids.data(), context_.aid_count);
    if (context_.settings.gyro_scale > Scalar(0)) context_.learned.add_gyro_scale();
  }

  /// Fixes that are accepted but keep lying further off than they should show an IMU that is worse
  /// than its settings say, such as one with errors of scale or timing.
  void adapt_noise(const AidReport<Scalar>& report, Scalar dt) {
    constexpr auto kUsualNis = Scalar(1.3);  // For each value. It leaves a consistent filter alone.
    constexpr auto kAdaptingS = Scalar(2);
    constexpr auto kMostFactor = Scalar(100);
    if (report.is_refused || report.degrees == 0) return;
    const Scalar excess = report.nis / static_cast<Scalar>(report.degrees) - kUsualNis;
    if (excess <= Scalar(0) && noise_factor_ == Scalar(1)) return;
    noise_factor_ =
        std::clamp(noise_factor_ * std::exp(excess * dt / kAdaptingS), Scalar(1), kMostFactor);
  }

  void watch_for_rest(const ImuStep<Scalar>& step) {
    constexpr auto kIntervalS = Scalar(0.25);
    constexpr auto kBlockS = Scalar(0.025);  // The detector is too slow to gain from shorter steps.
    constexpr auto kSlightAcceleration = Scalar(0.2);  // m/s²
    block_ += step.increment;
    if (block_.dt < kBlockS) return;
    const Scalar dt = block_.dt;
    const ImuIncrement<Scalar> mean = std::exchange(block_, {}).times(1 / dt);
    context_.learned.follow_motion(context_.acceleration, mean.angle, dt / (kSmoothingS + dt));
    rest_.add_rate(mean.angle, leader().filter().state().gyro_bias, dt);
    rest_.add_specific_force(mean.velocity, dt);
    const bool is_steady = rest_.is_steady() && !step.is_blind;
    context_.is_coasting = is_steady && context_.acceleration.norm() < kSlightAcceleration;
    rested_s_ = is_steady ? rested_s_ + dt : Scalar(0);
    if (rested_s_ < kIntervalS) return;
    bank_.for_each([&](auto& navigator) { navigator.use_rest(context_, rest_, rested_s_); });
    rested_s_ = Scalar(0);
    has_new_biases_ = true;
  }

  /// It costs as much as a fix, and changes slowly.
  void weigh_calibration(Scalar dt) {
    constexpr auto kIntervalS = Scalar(0.15);
    unweighed_s_ += dt;
    if (!has_new_biases_ || unweighed_s_ < kIntervalS) return;
    calibration_.weigh(leader().filter(), context_.settings);
    unweighed_s_ = 0;
    has_new_biases_ = false;
  }

  /// Keeps the mean of the specific force so far upright.
  void level(const Vector3& force, Scalar dt) {
    levelled_s_ += dt;
    if (force.norm() < kAbsurdReading) up_ += leader().filter().state().orientation * force;
    bank_.leader().start(context_, up_);
    up_ = Vector3::UnitZ() * up_.norm();
  }

  NavigationContext<Scalar> context_;
  ImuFrontEnd<Scalar> imu_;
  CalibrationOdds<Scalar> calibration_;
  Scalar unweighed_s_{0};
  bool has_new_biases_ = false;
  RestDetector<Scalar> rest_;
  Scalar noise_factor_{1};
  ImuIncrement<Scalar> block_;
  Scalar rested_s_{0};  // Since the last update at rest.
  HeadingBank<Scalar> bank_;
  std::array<Scalar, kMostAids> silences_s_{};
  std::array<bool, kMostAids> was_refused_{};
  int next_state_ = Filter::kAidStates;
  Vector3 up_ = Vector3::Zero();
  Scalar levelled_s_{0};
};

}  // namespace hil::filters
