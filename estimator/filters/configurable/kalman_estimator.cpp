#include "estimator/filters/configurable/builders.hpp"
#include "estimator/filters/configurable/sampled_model.hpp"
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
        steps_(layout, setup) {}

  void step(const Sample& sample, Estimate& estimate) override {
    steps_.advance(sample, [&](const auto&... step) { filter_.predict(step...); });
    for_each_reading<Scalar>(layout_, sample, [&](int i, const auto& y) {
      const Innovation<Scalar> innovation = filter_.update(sensors_[i], y);
      add_innovation(innovation, estimate);
      set_health(i, innovation.outcome != Outcome::kAccepted, estimate);
    });
    put(filter_.state(), estimate.outputs);
    put_covariance(filter_.covariance(), layout_.outputs, estimate);
  }

 private:
  Layout layout_;
  KalmanFilter<Scalar, States, kAnyInputs> filter_;
  const LinearSensor<Scalar, States, kAnyReadings>* sensors_;
  UnevenSteps<Scalar, States> steps_;
};

}  // namespace

template <typename Scalar>
Estimator* build_kalman(const Layout& layout, Setup& setup) {
  const SampledModel<Scalar> model(layout, setup);
  if (setup.failure() != nullptr) return nullptr;
  // In the smallest filters the loops cost more than the arithmetic. Each unrolled copy takes
  // seconds to compile, so only the default precision has them.
  if constexpr (processor::kHasRoomToUnroll && std::is_same_v<Scalar, double>) {
    if (layout.outputs == 2) return setup.make<KalmanEstimator<Scalar, 2>>(layout, model, setup);
    if (layout.outputs == 3) return setup.make<KalmanEstimator<Scalar, 3>>(layout, model, setup);
  }
  return setup.make<KalmanEstimator<Scalar, kAnyStates>>(layout, model, setup);
}

template Estimator* build_kalman<float>(const Layout&, Setup&);
template Estimator* build_kalman<double>(const Layout&, Setup&);

}  // namespace hil::filters
