#pragma once

#include "estimator/filters/ud_covariance.hpp"

namespace hil::filters {

/// x[k+1] = A·x[k] + B·u[k] + w[k], where w has the positive semidefinite covariance Q.
template <typename Scalar, int States, int Inputs = 0>
struct LinearModel {
  Matrix<Scalar, States> A;
  Matrix<Scalar, States, Inputs> B;
  Matrix<Scalar, States> Q;
};

/// The prediction that all the linear filters share.
template <typename Scalar, int States, int Inputs,
          template <typename, int> class Covariance = UdCovariance>
class LinearDynamics {
 public:
  using State = Vector<Scalar, States>;
  using Input = Vector<Scalar, Inputs>;

  explicit LinearDynamics(const LinearModel<Scalar, States, Inputs>& model)
      : A_(model.A), B_(model.B), Q_(model.Q) {}

  void advance(State& x, Covariance<Scalar, States>& P, const Input& u) const {
    // x ← A·x + B·u
    x = (A_.lazyProduct(x) + B_.lazyProduct(u)).eval();
    // P ← A·P·Aᵀ + Q
    P.propagate(A_, Q_);
  }

  const Matrix<Scalar, States>& A() const { return A_; }
  Input no_input() const { return Input::Zero(B_.cols()); }

 private:
  Matrix<Scalar, States> A_;
  Matrix<Scalar, States, Inputs> B_;
  Covariance<Scalar, States> Q_;
};

}  // namespace hil::filters
