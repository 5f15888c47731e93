#pragma once

#include "estimator/filters/navigation/aids/aid_update.hpp"

namespace hil::filters {

/// A position or a velocity in the world frame. Its horizontal and vertical parts are gated apart.
template <typename Scalar>
class AidRule<Scalar, AidKind::kPosition> : AidUpdate<Scalar> {
  using Base = AidUpdate<Scalar>;
  using Base::navigator_, Base::filter_, Base::context_, Base::settings_, Base::aid_, Base::trust_,
      Base::values_, Base::delay_state_, Base::own_, Base::kLevel, Base::kVertical,
      Base::kShortPatience, Base::model, Base::correct, Base::should_reset_to_sensor;
  using typename Base::Filter, typename Base::Model, typename Base::Observation,
      typename Base::Report;

 public:
  explicit AidRule(const Base& update) : Base(update) {}

  Report apply() {
    if (!navigator_.is_located() && (navigator_.assumed_still_ || navigator_.has_body_speed_))
      navigator_.doubt_motion(context_);
    const Report level = use_part_of_fix(kLevel);
    if (!std::isfinite(values_.z())) return level;
    const Report vertical = use_part_of_fix(kVertical);
    return {level.is_refused || vertical.is_refused, level.degrees + vertical.degrees,
            level.nis + vertical.nis, level.log_likelihood + vertical.log_likelihood};
  }

 private:
  bool is_position() const { return aid_.kind == AidKind::kPosition; }

  Observation observe_fix(const Model& now, int axis) const {
    Observation value = is_position() ? now.position(values_, axis) : now.velocity(values_, axis);
    const Scalar change =
        is_position() ? filter_.state().velocity(axis) : context_.acceleration(axis);
    value.variance += Base::square(
        change * (is_position() ? settings_.position_timing : settings_.velocity_timing));
    if (delay_state_ != 0)
      value.H(delay_state_) =
          -(is_position() ? context_.learned.velocity : context_.learned.acceleration)(axis);
    return value;
  }

  Report use_part_of_fix(std::size_t part) {
    auto& hold = (is_position() ? navigator_.position_ : navigator_.velocity_)[part];
    const int first = part == kLevel ? 0 : 2;
    const int last = part == kLevel ? 1 : 2;
    Report report;
    if (!std::exchange(hold.is_distrusted, false) && hold.is_held) {
      const Model now = model();
      report = part == kLevel
                   ? correct(std::array{observe_fix(now, 0), observe_fix(now, 1)}.data(), 2, part)
                   : correct(std::array{observe_fix(now, 2)}.data(), 1, part);
      if (!report.is_refused) hold.renew();
      // While another sensor of the same thing agrees with the filter, this one is wrong.
      if (hold.is_recent() || !should_reset_to_fix(part)) return report;
    }
    for (int axis = first; axis <= last; ++axis) anchor(axis);
    navigator_.position_resets_ += is_position() ? 1 : 0;
    trust_[part].anchor();
    hold.is_held = true;
    if (is_position() && part == kVertical) {
      // The offsets of the other sensors of height were for the height as it was.
      navigator_.drop_trust(context_, AidKind::kBarometer);
      navigator_.drop_trust(context_, AidKind::kRangefinder);
    }
    return report;
  }

  void anchor(int axis) {
    // What was learned of the slow error was against the position that is now given up.
    if (const int slow = own_ + axis; aid_.states() != 0)
      filter_.anchor(slow, {Filter::Column::Unit(slow), -filter_.aid_state(slow),
                            Base::square(aid_.wander(axis))});
    filter_.anchor((is_position() ? Filter::kPosition : Filter::kVelocity) + axis,
                   observe_fix(model(), axis));
  }

  /// Whether a refused fix is now to set the state. Where the filter has run far away from it, the
  /// filter starts again with the next one instead.
  bool should_reset_to_fix(std::size_t part) {
    // A fix of the velocity that is still accepted shows that the IMU is not to blame.
    if (is_position() && navigator_.velocity_[kLevel].is_recent())
      return should_reset_to_sensor(1, part);
    if (!should_reset_to_sensor(kShortPatience, part)) return false;

    const Scalar span_s = trust_[part].refused_s();
    const Scalar acceleration = trust_[part].parting_rate() * (is_position() ? 2 / span_s : 1);
    if (!(acceleration < Navigator<Scalar>::kTilt * settings_.gravity / 2)) {
      navigator_.doubt_motion(context_);
      return false;
    }
    navigator_.doubt_imu(acceleration, span_s, settings_.gravity);
    if (!is_position()) navigator_.position_[part] = {};  // It has followed the wrong velocity.
    return true;
  }
};

}  // namespace hil::filters
