#pragma once

#include "estimator/filters/correction.hpp"

namespace hil::filters {

/// y = C·x + v, where v has the positive definite covariance R.
///
/// It stores the equivalent sensor whose rows are independent, so that a filter can take them one
/// at a time and never invert a matrix.
template <typename Scalar, int States, int Readings>
class LinearSensor {
 public:
  using Reading = Vector<Scalar, Readings>;
  using Rows = Matrix<Scalar, Readings, States>;

  /// A reading whose NIS exceeds `gate` is refused. Take the gate from the χ² distribution with
  /// as many degrees of freedom as C has rows.
  LinearSensor(const Rows& C, const Matrix<Scalar, Readings>& R, Scalar gate = kNoGate<Scalar>)
      : R_(R), C_(C), gate_(gate) {
    R_.decorrelate(C_);
  }

  const Rows& independent_rows() const { return C_; }
  const Reading& variances() const { return R_.D(); }
  Scalar gate() const { return gate_; }

  /// y − C·x, in the independent rows.
  Reading residual(const Reading& y, const Vector<Scalar, States>& x) const {
    Reading independent = y;
    R_.decorrelate(independent);
    return independent - C_.lazyProduct(x);
  }

 private:
  UdCovariance<Scalar, Readings> R_;
  Rows C_;
  Scalar gate_;
};

}  // namespace hil::filters
