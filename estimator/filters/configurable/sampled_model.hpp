#pragma once

#include "estimator/filters/configurable/stepping.hpp"
#include "estimator/filters/error_bound.hpp"
#include "estimator/filters/linear_dynamics.hpp"
#include "estimator/filters/linear_sensor.hpp"

namespace hil::filters {

/// The parameters A, B, Q, x0, P0, C, R and gates, which describe a discrete linear model. C has
/// the rows of all the sensors, and R their blocks on its diagonal. Use it only if no failure came
/// of reading it.
template <typename Scalar>
class SampledModel {
 public:
  using Sensor = LinearSensor<Scalar, kAnyStates, kAnyReadings>;

  SampledModel(const Layout& layout, Setup& setup)
      : layout_(layout),
        n_(layout.outputs),
        A_(setup.require("A", n_, n_)),
        B_(setup.require("B", n_, layout.inputs)),
        Q_(setup.require("Q", n_, n_)),
        x0_(setup.require("x0", n_, 1)),
        P0_(setup.require("P0", n_, n_)),
        C_(layout.sensors == 0 ? nullptr : setup.require("C", layout.readings(), n_)),
        R_(layout.sensors == 0 ? nullptr
                               : setup.require("R", layout.readings(), layout.readings())),
        gates_(setup.if_given("gates", layout.sensors, 1)) {}

  template <int States = kAnyStates>
  LinearModel<Scalar, States, kAnyInputs> dynamics() const {
    return {view<Scalar>(A_, n_, n_), view<Scalar>(B_, n_, layout_.inputs),
            view<Scalar>(Q_, n_, n_)};
  }

  Vector<Scalar, kAnyStates> x0() const { return view<Scalar>(x0_, n_, 1); }
  Matrix<Scalar, kAnyStates> P0() const { return view<Scalar>(P0_, n_, n_); }

  /// From the parameters L and gamma. Without them it bounds nothing.
  ErrorBound<Scalar, kAnyStates> bound(Setup& setup) const {
    const int rows = setup.rows_of("L", n_);
    const double* L = rows == 0 ? nullptr : setup.require("L", rows, n_);
    return {view<Scalar>(L, L == nullptr ? 0 : rows, n_),
            static_cast<Scalar>(setup.number_or("gamma", 1))};
  }

  /// One for each of the layout's, in the set-up's memory; or null.
  template <int States = kAnyStates>
  const LinearSensor<Scalar, States, kAnyReadings>* make_sensors(Setup& setup) const {
    using Sized = LinearSensor<Scalar, States, kAnyReadings>;
    auto* sensors = setup.reserve<Sized>(static_cast<std::size_t>(layout_.sensors));
    const int readings = layout_.readings();
    for (int i = 0; sensors != nullptr && i < layout_.sensors; ++i) {
      const int first = layout_.offset_of(i);
      const int size = std::max(layout_.size_of(i), 1);  // It is never less, which GCC cannot tell.
      new (sensors + i) Sized(view<Scalar>(C_, readings, n_).middleRows(first, size),
                              view<Scalar>(R_, readings, readings).block(first, first, size, size),
                              gates_ != nullptr ? static_cast<Scalar>(gates_[i]) : kNoGate<Scalar>);
    }
    return sensors;
  }

 private:
  const Layout& layout_;
  int n_;
  const double* A_;
  const double* B_;
  const double* Q_;
  const double* x0_;
  const double* P0_;
  const double* C_;
  const double* R_;
  const double* gates_;
};

}  // namespace hil::filters
