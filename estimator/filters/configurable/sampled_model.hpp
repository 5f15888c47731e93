#pragma once

#include <algorithm>

#include "estimator/filters/configurable/conversions.hpp"
#include "estimator/filters/kalman_filter.hpp"

namespace hil::filters {

/// Steps a model across the periods between two samples, with the input of the earlier one.
template <typename Scalar>
class InputHold {
 public:
  using Input = Vector<Scalar, kAnyInputs>;

  explicit InputHold(int inputs) : u_(Input::Zero(inputs)) {}

  template <typename Predict>
  void advance(const Sample& sample, const Predict& predict) {
    for (std::uint32_t i = std::min(sample.periods, kMostPeriods); i > 0; --i) predict(u_);
    const Input u = view<Scalar>(sample.inputs, u_.size(), 1);
    if (u.allFinite()) u_ = u;
  }

 private:
  /// Bounds the time of the step that follows a long loss.
  static constexpr std::uint32_t kMostPeriods = 10'000;

  Input u_;
};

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
        C_(setup.require("C", layout.readings(), n_)),
        R_(setup.require("R", layout.readings(), layout.readings())),
        gates_(setup.find("gates") != nullptr ? setup.require("gates", layout.sensors, 1)
                                              : nullptr) {}

  LinearModel<Scalar, kAnyStates, kAnyInputs> dynamics() const {
    return {view<Scalar>(A_, n_, n_), view<Scalar>(B_, n_, layout_.inputs),
            view<Scalar>(Q_, n_, n_)};
  }

  Vector<Scalar, kAnyStates> x0() const { return view<Scalar>(x0_, n_, 1); }
  Matrix<Scalar, kAnyStates> P0() const { return view<Scalar>(P0_, n_, n_); }

  /// One for each of the layout's, in the set-up's memory; or null.
  const Sensor* make_sensors(Setup& setup) const {
    auto* sensors = setup.reserve<Sensor>(static_cast<std::size_t>(layout_.sensors));
    const int readings = layout_.readings();
    for (int i = 0; sensors != nullptr && i < layout_.sensors; ++i) {
      const int first = layout_.offset_of(i);
      const int size = layout_.size_of(i);
      new (sensors + i)
          Sensor(view<Scalar>(C_, readings, n_).middleRows(first, size),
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

/// Calls use(i, y) for each sensor i that has a reading y in the sample.
template <typename Scalar, typename Use>
void for_each_reading(const Layout& layout, const Sample& sample, const Use& use) {
  const double* values = sample.readings;
  for (int i = 0; i < layout.sensors; values += layout.size_of(i), ++i) {
    if (!sample.has(i)) continue;
    use(i, Vector<Scalar, kAnyReadings>(view<Scalar>(values, layout.size_of(i), 1)));
  }
}

}  // namespace hil::filters
