#include "estimator/nonlinear/estimators.hpp"

#include "estimator/filters/configurable/catalogue.hpp"
#include "estimator/filters/configurable/stepping.hpp"
#include "estimator/filters/configurable/trail.hpp"
#include "estimator/nonlinear/numeric_model.hpp"
#include "estimator/nonlinear/parameters.hpp"

namespace hil::nonlinear {
namespace {

constexpr int kStates = filters::up_to(kMostStates);
constexpr int kReadings = filters::up_to(kMostReadings);

Eigen::Index readings_of(const FilterModel& filter) {
  Eigen::Index readings = 0;
  for (const SensorModel& sensor : filter.sensors) readings += sensor.R.rows();
  return readings;
}

class NoEstimator final : public filters::Estimator {
 public:
  void step(const filters::Sample& /*sample*/, filters::Estimate& /*estimate*/) override {}
};

/// Undoes a prediction that has corrupted the covariance, which no later step could repair.
template <typename Kalman>
bool keep_if_finite(Kalman& kalman, const Kalman& before) {
  const bool is_finite = kalman.covariance().D().allFinite();
  if (!is_finite) kalman = before;
  return is_finite;
}

/// What the two filters share: which steps to take for a sample, and what to answer.
template <typename Scalar>
class EquationsEstimator : public filters::Estimator {
 public:
  EquationsEstimator(const filters::Layout& layout, const FilterModel& filter)
      : model_(filter), filter_(filter), layout_(layout), dt_(filter.period_s) {}

  void set_trail(filters::Trail* trail) { trail_ = trail; }

  void step(const filters::Sample& sample, filters::Estimate& estimate) final {
    const bool has_predicted = predict_up_to(sample);
    const State<Scalar> predicted = state();
    if (filters::view<Scalar>(sample.inputs, layout_.inputs, 1).allFinite()) {
      model_.set_inputs(sample.inputs);
    }
    model_.set_time(sample.time_s, dt_);
    const int states = static_cast<int>(state().size());
    if (layout_.outputs > states) put_innovations(sample, estimate.outputs + states);
    filters::for_each_reading<Scalar>(layout_, sample, [&](int i, const auto& y) {
      const auto index = static_cast<std::size_t>(i);
      const SensorModel& sensor = filter_.sensors[index];
      const Scalar gate =
          sensor.gate > 0 ? static_cast<Scalar>(sensor.gate) : filters::kNoGate<Scalar>;
      const filters::Innovation<Scalar> innovation = update(index, sensor, y, gate);
      add_innovation(innovation, estimate);
      set_health(i, innovation.outcome != filters::Outcome::kAccepted, estimate);
    });
    if (!has_predicted) distrust_all(layout_, estimate);
    if (trail_ != nullptr) {
      const State<Scalar> correction = state() - predicted;
      trail_->corrected(
          filters::with_wrapped_angles(correction, filter_.angles).template cast<double>(), 0);
    }
    filters::put(state(), estimate.outputs);
    put_covariance(covariance(), states, estimate);
  }

 protected:
  using Reading = typename NumericModel<Scalar>::Reading;

  NumericModel<Scalar>& model() { return model_; }
  bool noise_is_white() const { return filter_.noise_is_white; }

 private:
  /// False, with the filter as it was, where the model is not finite or the substeps are too few.
  virtual bool predict(int substeps) = 0;
  virtual filters::Innovation<Scalar> update(std::size_t index, const SensorModel& sensor,
                                             const Reading& y, Scalar gate) = 0;
  virtual const State<Scalar>& state() const = 0;
  virtual const filters::UdCovariance<Scalar, kStates>& covariance() const = 0;

  /// h(x⁻) for each reading, and then y − h(x⁻), which is zero where there is no reading.
  void put_innovations(const filters::Sample& sample, double* predicted) {
    double* innovations = predicted + readings_of(filter_);
    for (Eigen::Index first = 0, i = 0; const SensorModel& sensor : filter_.sensors) {
      const Reading expected = model_.reads(static_cast<std::size_t>(i), state());
      Reading y = expected;
      for (Eigen::Index axis = 0; axis < y.size(); ++axis) {
        if (sample.has(static_cast<int>(i)) && std::isfinite(sample.readings[first + axis]))
          y[axis] = static_cast<Scalar>(sample.readings[first + axis]);
      }
      filters::put(expected, predicted + first);
      filters::put(filters::with_wrapped_angles(Reading(y - expected), sensor.angles),
                   innovations + first);
      first += y.size();
      ++i;
    }
  }

  /// The unscented filter too is followed back along the Jacobian.
  bool predict_with_trail(int substeps) {
    const Eigen::MatrixXd P_Ft =
        covariance()
            .matrix()
            .lazyProduct(model_.transition(state(), substeps).F.transpose())
            .template cast<double>();
    if (!predict(substeps)) return false;
    trail_->predicted(P_Ft, covariance().matrix().template cast<double>());
    return true;
  }

  /// One prediction for each period since the last sample, with that sample's inputs.
  bool predict_up_to(const filters::Sample& sample) {
    constexpr double kMostPeriods = 10'000;  // It bounds the step that follows a long loss.
    // Stamps are whole microseconds, so even steps differ from the period by up to one.
    constexpr double kStampRoundingS = 1.001e-6;
    const double period_s = filter_.period_s;
    const double elapsed_s = filter_.steps_unevenly ? sample.dt_s : 0;
    const double periods =
        std::min(std::max<double>(sample.periods, std::round(elapsed_s / period_s)), kMostPeriods);
    const bool is_uneven =
        periods > 0 && elapsed_s > 0 && std::abs(elapsed_s - periods * period_s) > kStampRoundingS;
    dt_ = is_uneven ? elapsed_s / periods : period_s;

    bool has_predicted = true;
    for (int left = static_cast<int>(periods); left > 0; --left) {
      model_.set_time(std::max(sample.time_s - left * dt_, 0.0), dt_);
      const auto attempt = [&](int substeps) {
        return trail_ == nullptr ? predict(substeps) : predict_with_trail(substeps);
      };
      has_predicted = model_.find_substeps(state(), attempt) && has_predicted;
    }
    return has_predicted;
  }

  NumericModel<Scalar> model_;
  FilterModel filter_;
  filters::Layout layout_;
  double dt_;
  filters::Trail* trail_ = nullptr;
};

template <typename Scalar>
class ExtendedEstimator final : public EquationsEstimator<Scalar> {
 public:
  ExtendedEstimator(const filters::Layout& layout, const FilterModel& filter)
      : EquationsEstimator<Scalar>(layout, filter),
        kalman_({filter.x0.cast<Scalar>(), filter.angles}, filter.P0.cast<Scalar>()) {}

 private:
  using Reading = typename NumericModel<Scalar>::Reading;
  using Wrapped = filters::WrappedState<Scalar, kStates>;
  using Kalman = filters::ExtendedKalmanFilter<Scalar, kStates, Wrapped>;

  bool predict(int substeps) override {
    const Transition<Scalar> next = this->model().transition(state(), substeps);
    if (!next.x.allFinite()) return false;
    const Kalman before = kalman_;
    kalman_.predict([&](const Wrapped& x) {
      return
          typename Kalman::Transition{{next.x, x.angles}, next.F, next.Q(this->noise_is_white())};
    });
    return keep_if_finite(kalman_, before);
  }

  filters::Innovation<Scalar> update(std::size_t index, const SensorModel& sensor, const Reading& y,
                                     Scalar gate) override {
    const auto observe = [&](const Wrapped& x) {
      typename Kalman::template Observation<kReadings> observation;
      const Reading residual = y - this->model().reads(index, x.values, observation.H);
      observation.residual = filters::with_wrapped_angles(residual, sensor.angles);
      observation.R = sensor.R.cast<Scalar>();
      return observation;
    };
    return kalman_.update(observe, gate);
  }

  const State<Scalar>& state() const override { return kalman_.state().values; }
  const filters::UdCovariance<Scalar, kStates>& covariance() const override {
    return kalman_.covariance();
  }

  Kalman kalman_;
};

template <typename Scalar>
class UnscentedEstimator final : public EquationsEstimator<Scalar> {
 public:
  UnscentedEstimator(const filters::Layout& layout, const FilterModel& filter)
      : EquationsEstimator<Scalar>(layout, filter),
        kalman_(filter.x0.cast<Scalar>(), filter.P0.cast<Scalar>(), filter.angles,
                filter.sigma_points) {}

 private:
  using Reading = typename NumericModel<Scalar>::Reading;

  /// The noise is carried through the period along the path of the mean.
  bool predict(int substeps) override {
    const Transition<Scalar> of_mean = this->model().transition(state(), substeps);
    if (!of_mean.x.allFinite()) return false;
    const auto advance = [&](const State<Scalar>& x) { return this->model().advance(x, substeps); };
    const auto before = kalman_;
    return kalman_.predict(advance, of_mean.Q(this->noise_is_white())) &&
           keep_if_finite(kalman_, before);
  }

  filters::Innovation<Scalar> update(std::size_t index, const SensorModel& sensor, const Reading& y,
                                     Scalar gate) override {
    return kalman_.template update<kReadings>(
        [&](const State<Scalar>& x) { return this->model().reads(index, x); }, y,
        sensor.R.cast<Scalar>(), sensor.angles, gate);
  }

  const State<Scalar>& state() const override { return kalman_.state(); }
  const filters::UdCovariance<Scalar, kStates>& covariance() const override {
    return kalman_.covariance();
  }

  filters::UnscentedKalmanFilter<Scalar, kStates> kalman_;
};

template <typename Scalar>
std::unique_ptr<filters::Estimator> make_estimator(std::string_view type,
                                                   const filters::Layout& layout,
                                                   const FilterModel& filter,
                                                   filters::Trail* trail) {
  std::unique_ptr<EquationsEstimator<Scalar>> estimator;
  if (type == kExtended) {
    estimator = std::make_unique<ExtendedEstimator<Scalar>>(layout, filter);
  } else {
    estimator = std::make_unique<UnscentedEstimator<Scalar>>(layout, filter);
  }
  estimator->set_trail(trail);
  return estimator;
}

bool fits(const FilterModel& filter, const filters::Layout& layout) {
  const Eigen::Index further_outputs = layout.outputs - filter.x0.size();
  bool has_same_sizes = (further_outputs == 0 || further_outputs == 2 * readings_of(filter)) &&
                        std::ssize(filter.equations().inputs) == layout.inputs &&
                        std::ssize(filter.sensors) == layout.sensors;
  for (int i = 0; has_same_sizes && i < layout.sensors; ++i) {
    has_same_sizes = filter.sensors[static_cast<std::size_t>(i)].R.rows() == layout.size_of(i);
  }
  return has_same_sizes;
}

}  // namespace

filters::Estimator* Catalogue::build(const filters::Layout& layout, filters::Setup& setup) {
  estimator_.reset();
  const std::string_view type = setup.text("estimator");
  if (type == kNoEstimator) {
    estimator_ = std::make_unique<NoEstimator>();
    return estimator_.get();
  }
  if (setup.failure() != nullptr || !is_nonlinear(type)) return build_estimator(layout, setup);
  try {
    const FilterModel filter = filter_model_of([&](std::string_view name) -> Eigen::MatrixXd {
      const filters::Parameter* sent = setup.find(name);
      if (sent == nullptr || sent->values == nullptr) return {};
      return filters::view<double>(sent->values, sent->rows, sent->columns);
    });
    if (!fits(filter, layout)) return setup.fail({"the equations do not fit the run's channels"});
    estimator_ = setup.text("precision") == "float"
                     ? make_estimator<float>(type, layout, filter, setup.trail())
                     : make_estimator<double>(type, layout, filter, setup.trail());
  } catch (const std::runtime_error& error) {
    setup.fail({error.what()});
  }
  return estimator_.get();
}

}  // namespace hil::nonlinear
