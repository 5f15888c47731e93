#pragma once

#include <Eigen/Core>
#include <Eigen/LU>

namespace hil::bench {

/// The baseline: the Kalman filter as textbooks give it, in fixed-size Eigen.
template <typename Scalar, int States, int Readings>
struct TextbookKalman {
  template <int Rows, int Columns>
  using Matrix = Eigen::Matrix<Scalar, Rows, Columns>;

  void predict() {
    x = A * x;
    propagate();
  }

  void propagate() { P = A * P * A.transpose() + Q; }
  void update(const Matrix<Readings, 1>& y) { correct(y - C * x); }

  void correct(const Matrix<Readings, 1>& innovation) {
    const Matrix<States, Readings> PCt = P * C.transpose();
    const Matrix<States, Readings> K = PCt * (C * PCt + R).inverse();
    x += K * innovation;
    P = (Matrix<States, States>::Identity() - K * C) * P;
  }

  Matrix<States, States> A;
  Matrix<States, States> Q;
  Matrix<Readings, States> C;
  Matrix<Readings, Readings> R;
  Matrix<States, 1> x;
  Matrix<States, States> P;
};

}  // namespace hil::bench
