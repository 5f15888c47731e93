#include "estimator/filters/configurable/builders.hpp"
#include "estimator/filters/configurable/stepping.hpp"
#include "estimator/filters/general_observer.hpp"
#include "estimator/filters/observer.hpp"

namespace hil::filters {
namespace {

/// A parameter of this size. Where there is none the set-up fails, and the matrix is empty.
template <typename Scalar>
auto required(Setup& setup, std::string_view name, int rows, int columns) {
  const double* values = setup.require(name, rows, columns);
  return values != nullptr ? view<Scalar>(values, rows, columns)
                           : view<Scalar>(values, 0, columns == 1 ? 1 : 0);
}

/// All the readings. A sensor with one that is not finite is distrusted.
template <typename Scalar>
Vector<Scalar, kAnyReadings> take_readings(const Layout& layout, const Sample& sample,
                                           Estimate& estimate) {
  for_each_reading<Scalar>(layout, sample,
                           [&](int i, const auto& y) { set_health(i, !y.allFinite(), estimate); });
  return view<Scalar>(sample.readings, layout.readings(), 1);
}

/// Each row of "gains" is a gain, row by row, that holds for "pulse_s". The last holds for ever.
/// "P", if it is there, is the steady covariance of the error.
template <typename Scalar>
class IdentityObserverEstimator final : public Estimator {
 public:
  IdentityObserverEstimator(const Layout& layout, Setup& setup)
      : layout_(layout),
        n_(layout.outputs),
        m_(layout.readings()),
        observer_(
            {required<Scalar>(setup, "A", n_, n_), required<Scalar>(setup, "B", n_, layout.inputs),
             required<Scalar>(setup, "C", m_, n_)},
            required<Scalar>(setup, "x0", n_, 1)),
        pulses_(std::max(setup.rows_of("gains", 0xFFFF), 1)),
        gains_(setup.require("gains", pulses_, n_ * m_)),
        pulse_s_(setup.number_or("pulse_s", 1)),
        P_(setup.if_given("P", n_, n_)),
        input_(layout, setup) {}

  void step(const Sample& sample, Estimate& estimate) override {
    if (pulse_ < 0 || (pulse_ + 1 < pulses_ && sample.time_s >= (pulse_ + 1) * pulse_s_)) {
      pulse_ = static_cast<int>(std::fmin(std::fmax(sample.time_s / pulse_s_, 0), pulses_ - 1));
      K_ = view<Scalar>(gains_ + pulse_ * n_ * m_, n_, m_);
    }
    input_.advance(sample, [&](const auto& u) { observer_.predict(u); });
    observer_.update(K_, take_readings<Scalar>(layout_, sample, estimate));
    put(observer_.state(), estimate.outputs);
    if (P_ != nullptr && pulse_ + 1 == pulses_)
      put_covariance(view<double>(P_, n_, n_), n_, estimate);
  }

 private:
  using Filter = Observer<Scalar, kAnyStates, kAnyReadings, kAnyInputs>;

  Layout layout_;
  int n_;
  int m_;
  Filter observer_;
  int pulses_;
  const double* gains_;
  double pulse_s_;
  const double* P_;
  int pulse_ = -1;
  typename Filter::Gain K_;
  InputHold<Scalar> input_;
};

template <typename Scalar>
class GeneralObserverEstimator final : public Estimator {
 public:
  GeneralObserverEstimator(const Layout& layout, int order, Setup& setup)
      : layout_(layout),
        observer_({required<Scalar>(setup, "F", order, order),
                   required<Scalar>(setup, "K", order, layout.readings()),
                   required<Scalar>(setup, "K_next", order, layout.readings()),
                   required<Scalar>(setup, "B", order, layout.inputs),
                   required<Scalar>(setup, "M", layout.outputs, order),
                   required<Scalar>(setup, "N", layout.outputs, layout.readings())},
                  required<Scalar>(setup, "z0", order, 1),
                  required<Scalar>(setup, "y0", layout.readings(), 1)),
        input_(layout, setup) {}

  void step(const Sample& sample, Estimate& estimate) override {
    input_.advance(sample, [&](const auto& u) { observer_.predict(u); });
    observer_.update(take_readings<Scalar>(layout_, sample, estimate));
    put(observer_.estimate(), estimate.outputs);
  }

 private:
  Layout layout_;
  GeneralObserver<Scalar, kAnyStates, kAnyReadings, kAnyStates, kAnyInputs> observer_;
  InputHold<Scalar> input_;
};

}  // namespace

template <typename Scalar>
Estimator* build_observer(const Layout& layout, Setup& setup) {
  if (setup.find("F") == nullptr)
    return setup.make<IdentityObserverEstimator<Scalar>>(layout, setup);
  return setup.make<GeneralObserverEstimator<Scalar>>(layout, setup.rows_of("F", kMaxStates),
                                                      setup);
}

template Estimator* build_observer<float>(const Layout&, Setup&);
template Estimator* build_observer<double>(const Layout&, Setup&);

}  // namespace hil::filters
