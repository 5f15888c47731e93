#pragma once

#include "estimator/filters/constants.hpp"
#include "estimator/filters/navigation/aid_model.hpp"
#include "estimator/filters/navigation/navigator.hpp"

namespace hil::filters {

/// What the rules of all aids share while they take one reading.
template <typename Scalar>
class AidUpdate {
 public:
  using Vector3 = Vector<Scalar, 3>;
  using Report = AidReport<Scalar>;

  /// `dt` is the span of time that the reading stands for. Its first value is finite.
  AidUpdate(Navigator<Scalar>& navigator, const NavigationContext<Scalar>& context, std::size_t aid,
            const Vector3& values, Scalar dt)
      : navigator_(navigator),
        filter_(navigator.filter_),
        context_(context),
        settings_(context.settings),
        aid_(context.aids[aid].aid),
        own_(context.aids[aid].own),
        delay_state_(context.learned.delays[aid]),
        trust_(navigator.trust_[aid]),
        values_(values),
        dt_(dt) {
    navigator.catch_up(context);
  }

 protected:
  using Filter = InertialFilter<Scalar>;
  using Model = AidModel<Scalar>;
  using Observation = typename Filter::Observation;

  static constexpr std::size_t kLevel = Navigator<Scalar>::kLevel;
  static constexpr std::size_t kVertical = Navigator<Scalar>::kVertical;

  /// A share of the usual time for which a sensor is refused, where a long wait would do harm.
  static constexpr Scalar kShortPatience = Scalar(0.3);

  static constexpr Scalar square(Scalar value) { return value * value; }

  Model model() const {
    return {filter_, context_.history, aid_, own_, settings_.gravity, delay_state_};
  }
  Scalar gate(int count) const { return settings_.gates[static_cast<std::size_t>(count - 1)]; }

  /// Updates the filter with the values that pass the gate, and notes whether they did.
  Report correct(const Observation* values, int count, std::size_t part = kLevel) {
    const Report report = filter_.update(values, count, gate(count));
    trust_[part].note(report.is_refused,
                      {values[0].residual, count > 1 ? values[1].residual : Scalar(0)}, dt_);
    return report;
  }

  bool should_reset_to_sensor(Scalar share_of_patience = 1, std::size_t part = kLevel) const {
    return trust_[part].should_reset_to_sensor(share_of_patience * settings_.longest_refusal_s);
  }

  /// Takes in what is assumed of the vehicle. That is no reading, so it adds only to the
  /// likelihood.
  Report constrain(const Observation* values, int count, Report report) {
    report.log_likelihood += filter_.update(values, count, gate(count)).log_likelihood;
    return report;
  }

  /// If no sensor has given the velocity yet, sets it from this speed, and gives true.
  bool sets_velocity(Scalar deviation) {
    if (navigator_.is_located() || navigator_.has_body_speed_) return false;
    if (navigator_.assumed_still_) navigator_.doubt_motion(context_);
    for (int axis = 0; axis < 3; ++axis)
      filter_.anchor(Filter::kVelocity + axis,
                     model().straight_ahead(values_(0), axis, square(deviation)));
    navigator_.has_body_speed_ = true;
    return true;
  }

  Navigator<Scalar>& navigator_;
  Filter& filter_;
  const NavigationContext<Scalar>& context_;
  const NavigationSettings<Scalar>& settings_;
  const Aid<Scalar>& aid_;
  int own_;
  int delay_state_;
  std::array<Trust<Scalar>, 2>& trust_;
  Vector3 values_;
  Scalar dt_;
};

}  // namespace hil::filters
