#pragma once

#include "estimator/filters/linear_dynamics.hpp"
#include "estimator/filters/linear_sensor.hpp"

namespace hil::filters {

/// The discrete Kalman filter, with its covariance in UD form unless PlainCovariance is chosen.
///
/// Call predict() once for each period, and update() for each sensor that has a reading. Sensors
/// may so differ in size and rate, or fall silent. Nothing allocates, throws or fails: a reading
/// that cannot be used is reported in its Innovation, and leaves the filter as it was.
///
/// Kalman, "A New Approach to Linear Filtering and Prediction Problems", 1960.
template <typename Scalar, int States, int Inputs = 0,
          template <typename, int> class Covariance = UdCovariance>
class KalmanFilter {
 public:
  using Model = LinearModel<Scalar, States, Inputs>;
  using State = Vector<Scalar, States>;
  using Input = Vector<Scalar, Inputs>;
  template <int Readings>
  using Sensor = LinearSensor<Scalar, States, Readings>;

  /// x0 and P0 hold before the first readings.
  KalmanFilter(const Model& model, const State& x0, const Matrix<Scalar, States>& P0)
      : dynamics_(model), x_(x0), P_(P0) {}

  const auto& dynamics() const { return dynamics_; }

  void predict(const Input& u) { dynamics_.advance(x_, P_, u); }
  void predict() { predict(dynamics_.no_input()); }

  /// Over a step of another length than the model's.
  void predict(const Input& u, const LinearDynamics<Scalar, States, Inputs, Covariance>& step) {
    step.advance(x_, P_, u);
  }

  template <int Readings>
  Innovation<Scalar> update(const Sensor<Readings>& sensor,
                            const typename Sensor<Readings>::Reading& y) {
    return correct(x_, P_, sensor.independent_rows(), sensor.residual(y, x_), sensor.variances(),
                   sensor.gate());
  }

  const State& state() const { return x_; }
  const Covariance<Scalar, States>& covariance() const { return P_; }

 private:
  LinearDynamics<Scalar, States, Inputs, Covariance> dynamics_;
  State x_;
  Covariance<Scalar, States> P_;
};

}  // namespace hil::filters
