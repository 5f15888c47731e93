#include "estimator/filters/configurable/builders.hpp"
#include "estimator/filters/configurable/conversions.hpp"
#include "estimator/filters/configurable/fix_accuracy.hpp"
#include "estimator/filters/configurable/navigation_parameters.hpp"
#include "estimator/filters/configurable/navigation_trail.hpp"
#include "estimator/filters/navigation/navigation_filter.hpp"
#include "estimator/filters/navigation/spare_gyroscope.hpp"

namespace hil::filters {
namespace {

template <typename Scalar>
Vector<Scalar, 3> vector_at(const double* values) {
  return Eigen::Vector3d(values).cast<Scalar>();
}

template <typename Scalar>
Eigen::Quaternion<Scalar> quaternion_at(const double* values) {
  return Eigen::Quaterniond(values[0], values[1], values[2], values[3]).normalized().cast<Scalar>();
}

/// Where up to three values lie in a sample.
struct Source {
  int sensor = 0;
  int offset = 0;
  int size = 0;

  Source() = default;
  Source(double index, double first_axis, int count, const Layout& layout, Setup& setup) {
    const bool is_sensor = index >= 0 && index < layout.sensors;
    if (!is_sensor ||
        !(first_axis >= 0 && first_axis + count <= layout.size_of(static_cast<int>(index)))) {
      setup.fail(
          {"the parameter imu or aids names a sensor or an axis that the run does not have"});
      return;
    }
    sensor = static_cast<int>(index);
    offset = layout.offset_of(sensor) + static_cast<int>(first_axis);
    size = count;
  }

  template <typename Scalar>
  Vector<Scalar, 3> read(const Sample& sample) const {
    Vector<Scalar, 3> values = Vector<Scalar, 3>::Zero();
    for (int i = 0; i < size; ++i) values(i) = static_cast<Scalar>(sample.readings[offset + i]);
    return values;
  }
};

/// Its outputs are of the body's origin, but for the biases, which are along their sensors' axes.
template <typename Scalar>
class NavigationEstimator final : public Estimator {
 public:
  using Vector3 = Vector<Scalar, 3>;

  NavigationEstimator(const NavigationSettings<Scalar>& settings, const double* imu,
                      const Layout& layout, Setup& setup)
      : filter_(settings),
        gyroscope_(imu, layout, setup),
        accelerometer_(imu + ImuColumn::kCount, layout, setup),
        lead_s_(static_cast<Scalar>(imu[ImuColumn::kDelay])),
        to_origin_(-vector_at<Scalar>(imu + ImuColumn::kCount + ImuColumn::kPosition)),
        difference_doubt_(settings.gyro_noise / std::sqrt(SpareGyroscope<Scalar>::kDifferenceS)) {
    if constexpr (kLeavesTrail<Scalar>) {
      if (setup.trail() != nullptr) trail_ = setup.make<NavigationTrail>(filter_, *setup.trail());
    }
  }

  void add_spare_gyroscope(const double* row, const Layout& layout, Setup& setup) {
    spare_source_.emplace(row, layout, setup);
  }

  /// With `is_believed`, what its sensor states or shows of its accuracy replaces what the row
  /// assumes.
  void add_aid(const double* row, bool is_believed, double delay_doubt_s, const Layout& layout,
               Setup& setup) {
    const double kind = row[AidColumn::kKind];
    if (!(kind >= 0 && kind <= static_cast<int>(AidKind::kWheels))) {
      setup.fail({"the parameter aids has a kind of aid that this target does not know"});
      return;
    }
    const Aid<Scalar> aid{static_cast<AidKind>(static_cast<int>(kind)),
                          vector_at<Scalar>(row + AidColumn::kVariance),
                          static_cast<Scalar>(row[AidColumn::kDelay]) - lead_s_,
                          vector_at<Scalar>(row + AidColumn::kLeverArm) + to_origin_,
                          quaternion_at<Scalar>(row + AidColumn::kMounting),
                          vector_at<Scalar>(row + AidColumn::kWander),
                          static_cast<Scalar>(row[AidColumn::kWanderTime]),
                          static_cast<Scalar>(row[AidColumn::kRange]),
                          static_cast<Scalar>(row[AidColumn::kRange + 1]),
                          static_cast<Scalar>(delay_doubt_s)};
    if (filter_.add_aid(aid) < 0) {
      setup.fail({"the navigation filter has no room for so many aids"});
      return;
    }
    const Source& source = aids_[aid_count_] = {
        row[AidColumn::kSensor], row[AidColumn::kFirstAxis],
        aid.kind <= AidKind::kMagnetometer ? 3 : (aid.kind == AidKind::kWheels ? 0 : 1), layout,
        setup};
    accuracies_[aid_count_] = {aid, is_believed};
    if (aid.is_fix() && layout.size_of(source.sensor) == StatedAxis::kEnd)
      accuracies_[aid_count_].read_statement_from(layout.offset_of(source.sensor));
    ++aid_count_;
  }

  void step(const Sample& sample, Estimate& estimate) override {
    const ImuStep<Scalar> imu = filter_.predict(rate_in(sample), accelerometer_.read(sample),
                                                static_cast<Scalar>(sample.dt_s));
    set_health(gyroscope_.source.sensor, imu.rate_refused || spare_.has_failed(), estimate);
    set_health(accelerometer_.source.sensor, imu.force_refused, estimate);
    for (std::size_t i = 0; i < aid_count_; ++i) {
      if (aids_[i].size == 0) {
        filter_.correct(static_cast<int>(i), Vector3::Zero());
      } else if (sample.has(aids_[i].sensor)) {
        correct(i, sample, estimate);
      }
    }

    if constexpr (kLeavesTrail<Scalar>) {
      if (trail_ != nullptr && !trail_->finish_sample()) {
        std::fill_n(estimate.outputs, kNavigationOutputs, NAN);
        return;
      }
    }
    const NavigationState<Scalar> x = filter_.state(lead_s_);
    put(x.position_at(to_origin_), estimate.outputs);
    put(x.velocity_at(to_origin_), estimate.outputs + 3);
    estimate.outputs[6] = x.orientation.w();
    put(x.orientation.vec(), estimate.outputs + 7);
    put(gyroscope_.mounting.conjugate() * x.gyro_bias, estimate.outputs + 10);
    put(accelerometer_.mounting.conjugate() * x.accel_bias, estimate.outputs + 13);
    if (estimate.covariance != nullptr) put_covariance(filter_.covariance(to_origin_), 9, estimate);
  }

 private:
  struct Triad {
    Source source;
    Eigen::Quaternion<Scalar> mounting;

    Triad(const double* row, const Layout& layout, Setup& setup)
        : source(row[ImuColumn::kSensor], 0, 3, layout, setup),
          mounting(quaternion_at<Scalar>(row + ImuColumn::kMounting)) {}

    std::optional<Vector3> read(const Sample& sample) const {
      if (!sample.has(source.sensor)) return std::nullopt;
      return mounting * source.read<Scalar>(sample);
    }
  };

  std::optional<Vector3> rate_in(const Sample& sample) {
    if (!spare_source_) return gyroscope_.read(sample);
    // An axis freezes in the sensor, so they are compared in its frame.
    std::optional<Vector3> first;
    if (sample.has(gyroscope_.source.sensor))
      first = gyroscope_.source.template read<Scalar>(sample);
    std::optional<Vector3> second = spare_source_->read(sample);
    if (second) second = gyroscope_.mounting.conjugate() * *second;
    const bool had_failed = spare_.has_failed();
    const std::optional<Vector3> chosen =
        spare_.choose(first, second, static_cast<Scalar>(sample.dt_s));
    if (spare_.has_failed() && !had_failed) filter_.doubt_gyro_bias(difference_doubt_);
    return chosen ? std::optional<Vector3>(gyroscope_.mounting * *chosen) : std::nullopt;
  }

  void correct(std::size_t aid, const Sample& sample, Estimate& estimate) {
    const Source& source = aids_[aid];
    const Vector3 values = source.read<Scalar>(sample);
    // A receiver may give a position with no velocity, which is no fault.
    const bool shares_sensor = aid + 1 < aid_count_ && aids_[aid + 1].sensor == source.sensor;
    if (shares_sensor && values.array().isNaN().all()) return;
    accuracies_[aid].apply(sample.readings, static_cast<int>(aid), filter_);
    const AidReport<Scalar> report = filter_.correct(static_cast<int>(aid), values);
    accuracies_[aid].observe(sample, values, report, filter_);
    set_health(source.sensor, report.is_refused, estimate);
    estimate.nis += report.nis;
    estimate.nis_degrees += report.degrees;
  }

  NavigationFilter<Scalar> filter_;
  Triad gyroscope_;
  Triad accelerometer_;
  Scalar lead_s_;
  Vector3 to_origin_;
  std::optional<Triad> spare_source_;
  SpareGyroscope<Scalar> spare_;
  Scalar difference_doubt_;
  NavigationTrail* trail_ = nullptr;
  std::array<Source, kMostAids> aids_{};
  std::array<FixAccuracy<Scalar>, kMostAids> accuracies_{};
  std::size_t aid_count_ = 0;
};

}  // namespace

template <typename Scalar>
Estimator* build_navigation(const Layout& layout, Setup& setup) {
  if (layout.outputs != kNavigationOutputs)
    return setup.fail({"the navigation estimator has 16 outputs"});
  NavigationSettings<Scalar> settings;
  settings.for_each([&](std::string_view name, Scalar& value) {
    value = static_cast<Scalar>(setup.number_or(name, value));
  });
  const int aid_count = setup.rows_of("aids", kMostAids);
  const double* aids =
      aid_count == 0 ? nullptr : setup.require("aids", aid_count, AidColumn::kCount);
  const double* imu = setup.require("imu", 2, ImuColumn::kCount);
  const double* spare = setup.if_given("spare_gyroscope", 1, ImuColumn::kCount);
  const double* believed = setup.if_given("believed", aid_count, 1);
  const double* delay_doubts = setup.if_given("delay_doubts", aid_count, 1);
  const double* gates = setup.require("gates", 3, 1);
  if (setup.failure() != nullptr) return nullptr;
  for (Scalar& gate : settings.gates) gate = static_cast<Scalar>(*gates++);

  auto* estimator = setup.make<NavigationEstimator<Scalar>>(settings, imu, layout, setup);
  for (int i = 0; estimator != nullptr && i < aid_count; ++i, aids += AidColumn::kCount)
    estimator->add_aid(aids, believed != nullptr && believed[i] != 0,
                       delay_doubts == nullptr ? 0 : delay_doubts[i], layout, setup);
  if (estimator != nullptr && spare != nullptr)
    estimator->add_spare_gyroscope(spare, layout, setup);
  return estimator;
}

template Estimator* build_navigation<float>(const Layout&, Setup&);
template Estimator* build_navigation<double>(const Layout&, Setup&);

}  // namespace hil::filters
