#include <tuple>

#include "estimator/filters/configurable/builders.hpp"
#include "estimator/filters/configurable/sampled_model.hpp"
#include "estimator/filters/configurable/trail.hpp"
#include "estimator/filters/configurable/uneven_steps.hpp"
#include "estimator/filters/kalman_filter.hpp"
#include "estimator/filters/processor.hpp"

namespace hil::filters {
namespace {

template <typename Scalar, int States>
class KalmanEstimator final : public Estimator {
 public:
  KalmanEstimator(const Layout& layout, const SampledModel<Scalar>& model, Setup& setup)
      : layout_(layout),
        filter_(model.template dynamics<States>(), model.x0(), model.P0()),
        sensors_(model.template make_sensors<States>(setup)),
        steps_(layout, setup),
        trail_(setup.trail()) {}

  void step(const Sample& sample, Estimate& estimate) override {
    if constexpr (kLeavesTrail<Scalar> && States == kAnyStates) {
      if (trail_ != nullptr) return step_with_trail(sample, estimate);
    }
    steps_.advance(sample, [&](const auto&... step) { filter_.predict(step...); });
    correct(sample, estimate);
  }

 private:
  void step_with_trail(const Sample& sample, Estimate& estimate) {
    steps_.advance(sample, [&](const auto& u, const auto&... uneven) {
      const auto& dynamics = std::get<0>(std::tie(uneven..., filter_.dynamics()));
      const Eigen::MatrixXd P_At =
          filter_.covariance().matrix().lazyProduct(dynamics.A().transpose());
      filter_.predict(u, dynamics);
      trail_->predicted(P_At, filter_.covariance().matrix());
    });
    const Eigen::VectorXd predicted = filter_.state();
    correct(sample, estimate);
    trail_->corrected(filter_.state() - predicted, 0);
  }

  void correct(const Sample& sample, Estimate& estimate) {
    for_each_reading<Scalar>(layout_, sample, [&](int i, const auto& y) {
      const Innovation<Scalar> innovation = filter_.update(sensors_[i], y);
      add_innovation(innovation, estimate);
      set_health(i, innovation.outcome != Outcome::kAccepted, estimate);
    });
    put(filter_.state(), estimate.outputs);
    put_covariance(filter_.covariance(), layout_.outputs, estimate);
  }

  Layout layout_;
  KalmanFilter<Scalar, States, kAnyInputs> filter_;
  const LinearSensor<Scalar, States, kAnyReadings>* sensors_;
  UnevenSteps<Scalar, States> steps_;
  Trail* trail_;
};

}  // namespace

template <typename Scalar>
Estimator* build_kalman(const Layout& layout, Setup& setup) {
  const SampledModel<Scalar> model(layout, setup);
  if (setup.failure() != nullptr) return nullptr;
  // In the smallest filters the loops cost more than the arithmetic. Each unrolled copy takes
  // seconds to compile, so only the default precision has them.
  if constexpr (processor::kHasRoomToUnroll && std::is_same_v<Scalar, double>) {
    const int states = setup.trail() == nullptr ? layout.outputs : 0;
    if (states == 2) return setup.make<KalmanEstimator<Scalar, 2>>(layout, model, setup);
    if (states == 3) return setup.make<KalmanEstimator<Scalar, 3>>(layout, model, setup);
  }
  return setup.make<KalmanEstimator<Scalar, kAnyStates>>(layout, model, setup);
}

template Estimator* build_kalman<float>(const Layout&, Setup&);
template Estimator* build_kalman<double>(const Layout&, Setup&);

}  // namespace hil::filters
