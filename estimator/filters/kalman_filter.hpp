#pragma once

#include "estimator/filters/linear_sensor.hpp"

namespace hil::filters {

/// x[k+1] = A·x[k] + B·u[k] + w[k], where w has the positive semidefinite covariance Q.
template <typename Scalar, int States, int Inputs = 0>
struct LinearModel {
  Matrix<Scalar, States> A;
  Matrix<Scalar, States, Inputs> B;
  Matrix<Scalar, States> Q;
};

/// The discrete Kalman filter, with its covariance in UD form.
///
/// Call predict() once for each period, and update() for each sensor that has a reading. Sensors
/// may so differ in size and rate, or fall silent. Nothing allocates, throws or fails: a reading
/// that cannot be used is reported in its Innovation, and leaves the filter as it was.
template <typename Scalar, int States, int Inputs = 0>
class KalmanFilter {
 public:
  using Model = LinearModel<Scalar, States, Inputs>;
  using State = Vector<Scalar, States>;
  using Input = Vector<Scalar, Inputs>;
  template <int Readings>
  using Sensor = LinearSensor<Scalar, States, Readings>;

  /// x0 and P0 hold before the first readings.
  KalmanFilter(const Model& model, const State& x0, const Matrix<Scalar, States>& P0)
      : A_(model.A), B_(model.B), Q_(model.Q), x_(x0), P_(P0) {}

  void predict() {
    // x ← A·x
    x_ = A_.lazyProduct(x_).eval();
    // P ← A·P·Aᵀ + Q
    P_.propagate(A_, Q_);
  }

  void predict(const Input& u) {
    predict();
    x_ += B_.lazyProduct(u);
  }

  template <int Readings>
  Innovation<Scalar> update(const Sensor<Readings>& sensor,
                            const typename Sensor<Readings>::Reading& y) {
    return correct(x_, P_, sensor.independent_rows(), sensor.residual(y, x_), sensor.variances(),
                   sensor.gate());
  }

  const State& state() const { return x_; }
  const UdCovariance<Scalar, States>& covariance() const { return P_; }

 private:
  Matrix<Scalar, States> A_;
  Matrix<Scalar, States, Inputs> B_;
  UdCovariance<Scalar, States> Q_;
  State x_;
  UdCovariance<Scalar, States> P_;
};

}  // namespace hil::filters
