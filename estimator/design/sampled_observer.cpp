#include "estimator/design/sampled_observer.hpp"

#include "estimator/design/discretize.hpp"

namespace hil::design {

MatrixXd sampled_gain(const Problem& problem, const MatrixXd& K, double period) {
  // ∫₀ʰ exp((A − K·C)·t) dt · K
  return discretize(problem.A - K * problem.C, K, MatrixXd::Zero(K.rows(), K.rows()), period).B;
}

SampledObserver sample_observer(const Observer& observer, Time time, const MatrixXd& B,
                                double period) {
  const Index order = observer.F.rows();
  const Index m = observer.K.cols();
  const MatrixXd TB = observer.T * B;
  if (time == Time::kDiscrete) return {observer.F, observer.K, MatrixXd::Zero(order, m), TB};

  // The readings join the state, and their change over the period is one more input that is held.
  MatrixXd dynamics = MatrixXd::Zero(order + m, order + m);
  dynamics.topLeftCorner(order, order) = observer.F;
  dynamics.topRightCorner(order, m) = observer.K;
  MatrixXd held = MatrixXd::Zero(order + m, m + B.cols());
  held.bottomLeftCorner(m, m) = identity(m) / period;
  held.topRightCorner(order, B.cols()) = TB;
  const DiscreteSystem step =
      discretize(dynamics, held, MatrixXd::Zero(order + m, order + m), period);
  const MatrixXd K_next = step.B.topLeftCorner(order, m);
  return {step.A.topLeftCorner(order, order), step.A.topRightCorner(order, m) - K_next, K_next,
          step.B.topRightCorner(order, B.cols())};
}

}  // namespace hil::design
