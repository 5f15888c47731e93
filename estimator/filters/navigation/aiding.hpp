#pragma once

#include "estimator/filters/navigation/aid_model.hpp"
#include "estimator/filters/navigation/navigator.hpp"

namespace hil::filters {

/// What one reading does to a navigator. A sensor's first reading sets the states that it measures.
/// Later ones correct the filter, or are refused. One that is refused for long is right after all,
/// and sets those states again.
template <typename Scalar>
class Aiding {
 public:
  using Vector3 = Vector<Scalar, 3>;
  using Report = AidReport<Scalar>;

  /// `dt` is the span of time that the reading stands for. Its first value is finite.
  Aiding(Navigator<Scalar>& navigator, const NavigationContext<Scalar>& context, std::size_t aid,
         const Vector3& values, Scalar dt)
      : navigator_(navigator),
        filter_(navigator.filter_),
        context_(context),
        settings_(context.settings),
        aid_(context.aids[aid].aid),
        own_(context.aids[aid].own),
        trust_(navigator.trust_[aid]),
        values_(values),
        dt_(dt) {}

  Report apply() {
    if (aid_.is_fix()) return use_fix();
    if (aid_.kind == AidKind::kMagnetometer) return use_field();
    if (values_(0) >= aid_.highest) return {};
    if (aid_.kind == AidKind::kAirspeed) return use_airspeed();
    return aid_.kind == AidKind::kOdometer ? use_odometer() : use_height();
  }

 private:
  using Known = Navigator<Scalar>;
  using Filter = InertialFilter<Scalar>;
  using Model = AidModel<Scalar>;
  using Observation = typename Filter::Observation;

  static constexpr std::size_t kLevel = Known::kLevel;
  static constexpr std::size_t kVertical = Known::kVertical;

  /// The share of the usual patience that is left where waiting costs more, or is less use.
  static constexpr Scalar kHaste = Scalar(0.3);

  static constexpr Scalar square(Scalar value) { return value * value; }

  Model model() const { return {filter_, context_.history, aid_, own_, settings_.gravity}; }
  Scalar gate(int count) const { return settings_.gates[static_cast<std::size_t>(count - 1)]; }

  Report judge(const Observation* values, int count, std::size_t part = kLevel) {
    const Report report = filter_.update(values, count, gate(count));
    trust_[part].note(report.is_refused,
                      {values[0].residual, count > 1 ? values[1].residual : Scalar(0)}, dt_);
    return report;
  }

  bool is_right_after_all(Scalar share_of_patience = 1, std::size_t part = kLevel) const {
    return trust_[part].is_right_after_all(share_of_patience * settings_.longest_refusal_s);
  }

  /// Takes in what is assumed of the vehicle. That is no reading, so it adds only to the
  /// likelihood.
  Report constrain(const Observation* values, int count, Report report) {
    report.log_likelihood += filter_.update(values, count, gate(count)).log_likelihood;
    return report;
  }

  Report use_fix() {
    if (!navigator_.is_located() && (navigator_.assumed_still_ || navigator_.has_body_speed_))
      navigator_.doubt_motion(settings_);
    const Report level = use_part_of_fix(kLevel);
    if (!std::isfinite(values_.z())) return level;
    const Report vertical = use_part_of_fix(kVertical);
    return {level.is_refused || vertical.is_refused, level.degrees + vertical.degrees,
            level.nis + vertical.nis, level.log_likelihood + vertical.log_likelihood};
  }

  bool is_position() const { return aid_.kind == AidKind::kPosition; }

  Observation observe_fix(const Model& now, int axis) const {
    return is_position() ? now.position(values_, axis) : now.velocity(values_, axis);
  }

  Report use_part_of_fix(std::size_t part) {
    auto& hold = (is_position() ? navigator_.position_ : navigator_.velocity_)[part];
    const int first = part == kLevel ? 0 : 2;
    const int last = part == kLevel ? 1 : 2;
    Report report;
    if (hold.is_held) {
      const Model now = model();
      const std::array values{observe_fix(now, first),
                              last == first ? Observation() : observe_fix(now, last)};
      report = judge(values.data(), last - first + 1, part);
      if (!report.is_refused) hold.renew();
      // While another sensor of the same thing agrees with the filter, this one is wrong.
      if (hold.is_recent() || !gives_way_to_fix(part)) return report;
    }
    for (int axis = first; axis <= last; ++axis)
      filter_.anchor((is_position() ? Filter::kPosition : Filter::kVelocity) + axis,
                     observe_fix(model(), axis));
    trust_[part].anchor();
    hold.is_held = true;
    if (is_position() && part == kVertical) {
      // The offsets of the other sensors of height were for the height as it was.
      navigator_.drop_trust(context_, AidKind::kBarometer);
      navigator_.drop_trust(context_, AidKind::kRangefinder);
    }
    return report;
  }

  /// Whether a refused fix is now to set the state. Where the filter has run far away from it, the
  /// filter starts again with the next one instead.
  bool gives_way_to_fix(std::size_t part) {
    // A fix of the velocity that is still accepted shows that the IMU is not to blame.
    if (is_position() && navigator_.velocity_[kLevel].is_recent())
      return is_right_after_all(1, part);
    if (!is_right_after_all(kHaste, part)) return false;

    const Scalar span_s = trust_[part].refused_s();
    const Scalar acceleration = trust_[part].parting_rate() * (is_position() ? 2 / span_s : 1);
    if (!(acceleration < Known::kTilt * settings_.gravity / 2)) {
      navigator_.doubt_motion(settings_);
      return false;
    }
    navigator_.doubt_imu(acceleration, span_s, settings_.gravity);
    if (!is_position()) navigator_.position_[part] = {};  // It has followed the wrong velocity.
    return true;
  }

  Report use_height() {
    constexpr auto kLeastBeamCosine = Scalar(0.5);
    const Model now = model();
    const bool is_range = aid_.kind == AidKind::kRangefinder;
    if (is_range && now.axis_in_world(2).z() < kLeastBeamCosine) return {};
    if (values_(0) <= std::max(aid_.lowest, Scalar(0))) return {!is_range};
    const Observation value = is_range ? now.range(values_(0)) : now.altitude(values_(0));
    const bool is_first = !trust_[kLevel].is_anchored();
    const Report report = is_first ? Report() : judge(&value, 1);
    // The ground may well have a step in it.
    if (!is_first && !is_right_after_all(is_range ? kHaste : Scalar(1))) return report;

    if (is_first || is_range || navigator_.position_[kVertical].is_recent()) {
      filter_.anchor(own_, value);
    } else {
      filter_.forget(Filter::kVelocity + 2, 1, square(Known::kSpeed));
      filter_.add_variance(Filter::kAccelBias, 3, square(settings_.accel_bias));
      filter_.anchor(Filter::kPosition + 2, value);
    }
    trust_[kLevel].anchor();
    return report;
  }

  Report use_field() {
    using Verdict = typename FieldMonitor<Scalar>::Verdict;
    constexpr auto kSettledTilt = Scalar(0.06);  // rad
    constexpr auto kLeastLevelShare = Scalar(0.1);
    Trust<Scalar>& trust = trust_[kLevel];
    // Until the tilt has settled, the field's shape can be neither judged nor averaged.
    if (!trust.is_anchored() || navigator_.level_variance(Filter::kAngle) > square(kSettledTilt))
      navigator_.field_ = FieldMonitor<Scalar>(settings_.longest_disturbance_s);
    const Verdict verdict = navigator_.field_.add(model().in_world(values_), is_moving(), dt_);
    if (verdict == Verdict::kDisturbed) return {true};
    // Near a magnetic pole the field tells no heading.
    if (navigator_.field_.earth().x() < kLeastLevelShare * navigator_.field_.earth().norm())
      return {};

    Observation value = observe_heading();
    if (!std::isfinite(value.residual + value.variance)) return {true};
    if (trust.is_anchored() && verdict == Verdict::kEarth) {
      const Report report = judge(&value, 1);
      if (!trust.is_right_after_all(settings_.longest_disturbance_s)) return report;
    }
    filter_.swing(value.residual);
    value = observe_heading();
    value.variance = std::min(value.variance, square(Known::kHeadingDoubt));
    filter_.anchor(Filter::kAngle + 2, value);
    navigator_.has_north_ = true;
    trust.anchor();
    return {};
  }

  Observation observe_heading() const {
    const Vector<Scalar, 2>& usual = navigator_.field_.earth();
    // The product of the two errors of tilt moves the bearing too, and lasts for about a second.
    const Scalar of_tilt =
        usual.squaredNorm() / square(usual.x()) * navigator_.level_variance(Filter::kAngle) / 2;
    return model().heading(values_, usual, settings_.declination_deg * Scalar(EIGEN_PI / 180),
                           (square(settings_.heading_noise) + square(of_tilt)) / dt_);
  }

  bool is_moving() const {
    constexpr auto kSlowSpeed = Scalar(0.5);  // m/s
    constexpr auto kSlowRate = Scalar(0.1);   // rad/s
    return filter_.state().velocity.norm() > kSlowSpeed || filter_.state().rate.norm() > kSlowRate;
  }

  /// Gives whether nothing held the velocity yet, and so it has been set from this speed.
  bool sets_velocity(Scalar deviation) {
    if (navigator_.is_located() || navigator_.has_body_speed_) return false;
    if (navigator_.assumed_still_) navigator_.doubt_motion(settings_);
    for (int axis = 0; axis < 3; ++axis)
      filter_.anchor(Filter::kVelocity + axis,
                     model().straight_ahead(values_(0), axis, square(deviation)));
    navigator_.has_body_speed_ = true;
    return true;
  }

  Report use_airspeed() {
    constexpr auto kLeastAirspeed = Scalar(5);  // m/s. A pitot tube reads little below it.
    const bool is_flying = values_(0) > kLeastAirspeed;
    if (is_flying && sets_velocity(Known::kWind)) return {};
    // It is of use only once the velocity is known well enough to give it a direction.
    const Model now = model();
    const Scalar speed = now.air_velocity().norm();
    if (speed < kLeastAirspeed ||
        navigator_.level_variance(Filter::kVelocity) > square(Known::kSpeed))
      return {};

    Observation value = now.airspeed(values_(0));
    if (!is_flying && value.residual < -kLeastAirspeed) return {true};
    // An error across the direction of flight raises the speed too, by its square over twice that.
    value.variance += square(navigator_.level_variance(own_) / (2 * speed));
    const Report report = judge(&value, 1);
    if (is_right_after_all()) {
      filter_.forget(own_, 2, square(Known::kWind));
      trust_[kLevel].anchor();
    }
    if (report.is_refused || settings_.sideslip_noise == Scalar(0)) return report;
    const Observation across = model().no_sideslip(square(settings_.sideslip_noise * speed) / dt_);
    return constrain(&across, 1, report);
  }

  Report use_odometer() {
    const Scalar slip = settings_.slip_noise * (1 + std::abs(values_(0)));
    if (sets_velocity(1 + slip)) return {};
    const Observation value = model().wheel_speed(values_(0));
    const Report report = judge(&value, 1);
    // Wheels that disagree with a fix are slipping. With no fix, the filter may be the one to err.
    const bool has_fix =
        navigator_.position_[kLevel].is_recent() || navigator_.velocity_[kLevel].is_recent();
    if (!has_fix && is_right_after_all()) navigator_.doubt_motion(settings_);
    if (report.is_refused || slip == Scalar(0)) return report;
    const Model now = model();
    const std::array values{now.no_slip(1, square(slip) / dt_), now.no_slip(2, square(slip) / dt_)};
    return constrain(values.data(), 2, report);
  }

  Navigator<Scalar>& navigator_;
  Filter& filter_;
  const NavigationContext<Scalar>& context_;
  const NavigationSettings<Scalar>& settings_;
  const Aid<Scalar>& aid_;
  int own_;
  std::array<Trust<Scalar>, 2>& trust_;
  Vector3 values_;
  Scalar dt_;
};

}  // namespace hil::filters
