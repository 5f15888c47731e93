#pragma once

#include "estimator/filters/configurable/trail.hpp"
#include "estimator/filters/navigation/navigation_filter.hpp"

namespace hil::filters {

/// Leaves the trail of a navigation filter. It is of use only along one heading, so the filter is
/// run twice: first to find the heading that wins, and then with that one alone.
class NavigationTrail final : PredictionWatch<double> {
 public:
  /// Both must outlive it.
  NavigationTrail(NavigationFilter<double>& filter, Trail& trail) : filter_(filter), trail_(trail) {
    filter.context_.watch = this;
    filter.context_.settings.calibrated_share = 0;  // The whole log tells the biases better.
  }

  /// Call it after each sample. It gives false while the filter waits for its first fix.
  bool finish_sample() {
    HeadingBank<double>& bank = filter_.bank_;
    if (const auto winner = trail_.winning_heading(bank.branchings(), bank.leading_heading()))
      bank.keep_only(*winner);
    const Filter& now = filter_.leader().filter();
    trail_.corrected(change_since_prediction(now), now.forgotten());
    if (const int clock = filter_.context_.learned.clock(now); clock != 0)
      trail_.delayed(clock, now.aid_state(clock));
    const auto& aids = filter_.context_.aids;
    const auto is_fix = [](const auto& entry) { return entry.aid.is_fix(); };
    return filter_.leader().is_located() ||
           std::none_of(aids.begin(),
                        aids.begin() + static_cast<std::ptrdiff_t>(filter_.context_.aid_count),
                        is_fix);
  }

 private:
  using Filter = InertialFilter<double>;

  void before(const Filter& filter) override { last_ = filter; }

  void after(const Filter& filter, const Filter::Transition& F, double dt) override {
    const NavigationContext<double>& context = filter_.context_;
    Matrix<double, Filter::kSize> P_Ft = last_.covariance();
    F.apply_to_columns(P_Ft);
    for (std::size_t i = 0; i < context.aid_count; ++i) {
      const auto& [aid, own] = context.aids[i];
      if (aid.relaxes()) P_Ft.middleCols(own, aid.states()) /= 1 + dt / aid.wander_s;
    }
    const int size = filter_.context_.learned.end;
    trail_.predicted(P_Ft.topLeftCorner(size, size), filter.covariance().topLeftCorner(size, size));
    last_ = filter;
  }

  Eigen::VectorXd change_since_prediction(const Filter& filter) const {
    const NavigationState<double>& from = last_.state();
    const NavigationState<double>& to = filter.state();
    Eigen::VectorXd change(filter_.context_.learned.end);
    change.head<Filter::kAidStates>() << to.position - from.position, to.velocity - from.velocity,
        rotation_vector(to.orientation * from.orientation.conjugate()),
        to.gyro_bias - from.gyro_bias, to.accel_bias - from.accel_bias;
    for (int i = Filter::kAidStates; i < change.size(); ++i)
      change(i) = filter.aid_state(i) - last_.aid_state(i);
    return change;
  }

  NavigationFilter<double>& filter_;
  Trail& trail_;
  Filter last_;
};

}  // namespace hil::filters
