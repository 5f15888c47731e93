#pragma once

#include "estimator/filters/navigation/aids/aid_update.hpp"

namespace hil::filters {

/// It corrects the heading, unless the field is disturbed.
template <typename Scalar>
class AidRule<Scalar, AidKind::kMagnetometer> : AidUpdate<Scalar> {
  using Base = AidUpdate<Scalar>;
  using Base::navigator_, Base::filter_, Base::settings_, Base::trust_, Base::values_, Base::dt_,
      Base::kLevel, Base::square, Base::model, Base::correct;
  using typename Base::Filter, typename Base::Observation, typename Base::Report;

 public:
  explicit AidRule(const Base& update) : Base(update) {}

  Report apply() {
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
      const Report report = correct(&value, 1);
      if (!trust.should_reset_to_sensor(settings_.longest_disturbance_s)) return report;
    }
    filter_.swing(value.residual);
    value = observe_heading();
    value.variance = std::min(value.variance, square(Navigator<Scalar>::kHeadingDoubt));
    filter_.anchor(Filter::kAngle + 2, value);
    navigator_.has_north_ = true;
    trust.anchor();
    return {};
  }

 private:
  Observation observe_heading() const {
    const Vector<Scalar, 2>& usual = navigator_.field_.earth();
    // The product of the two errors of tilt moves the bearing too, and lasts for about a second.
    const Scalar of_tilt =
        usual.squaredNorm() / square(usual.x()) * navigator_.level_variance(Filter::kAngle) / 2;
    return model().heading(values_, usual, settings_.declination_deg * Scalar(kRadiansPerDegree),
                           (square(settings_.heading_noise) + square(of_tilt)) / dt_);
  }

  bool is_moving() const {
    constexpr auto kSlowSpeed = Scalar(0.5);  // m/s
    constexpr auto kSlowRate = Scalar(0.1);   // rad/s
    return filter_.state().velocity.norm() > kSlowSpeed || filter_.state().rate.norm() > kSlowRate;
  }
};

}  // namespace hil::filters
