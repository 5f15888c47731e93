#include "estimator/filters/attitude/attitude_filter.hpp"
#include "estimator/filters/configurable/builders.hpp"
#include "estimator/filters/configurable/conversions.hpp"

namespace hil::filters {
namespace {

/// Which of the layout's sensors plays a part, if any does.
struct Role {
  int sensor = -1;
  int offset = 0;

  std::optional<Matrix<float, 3, 3>> mounting;  ///< From its axes to the body's.

  Role(std::string_view name, std::string_view mounting_name, const Layout& layout, Setup& setup) {
    if (const Parameter* turn = setup.find(mounting_name);
        turn != nullptr && turn->values != nullptr && turn->rows == 3 && turn->columns == 3)
      mounting = view<float>(turn->values, 3, 3);
    const double index = setup.number_or(name, -1);
    if (index < 0) return;
    if (!(index < layout.sensors) || layout.size_of(static_cast<int>(index)) != 3) {
      setup.fail({"the parameter ", name, " is not the number of a sensor with three axes"});
      return;
    }
    sensor = static_cast<int>(index);
    offset = layout.offset_of(sensor);
  }

  bool is_in(const Sample& sample) const { return sensor >= 0 && sample.has(sensor); }

  template <typename Scalar>
  std::optional<Vector<Scalar, 3>> read(const Sample& sample) const {
    if (!is_in(sample)) return std::nullopt;
    const Vector<Scalar, 3> reading(view<Scalar>(sample.readings + offset, 3, 1));
    return mounting ? Vector<Scalar, 3>(mounting->cast<Scalar>() * reading) : reading;
  }

  void report(const Sample& sample, bool refused, Estimate& estimate) const {
    if (is_in(sample)) set_health(sensor, refused, estimate);
  }
};

/// Its outputs are qw, qx, qy, qz, and the three elements of the gyro bias. It reports no NIS: what
/// disturbs its observations lasts for seconds, so their innovations do not follow χ².
template <typename Scalar>
class AttitudeEstimator final : public Estimator {
 public:
  static constexpr int kOutputs = 7;

  AttitudeEstimator(const AttitudeSettings<Scalar>& settings, const Layout& layout, Setup& setup)
      : filter_(settings),
        gyroscope_("gyroscope", "gyroscope_mounting", layout, setup),
        accelerometer_("accelerometer", "accelerometer_mounting", layout, setup),
        magnetometer_("magnetometer", "magnetometer_mounting", layout, setup) {}

  void step(const Sample& sample, Estimate& estimate) override {
    const auto report =
        filter_.step({gyroscope_.read<Scalar>(sample), accelerometer_.read<Scalar>(sample),
                      magnetometer_.read<Scalar>(sample)},
                     static_cast<Scalar>(sample.dt_s));
    gyroscope_.report(sample, report.rate_refused, estimate);
    accelerometer_.report(sample, report.force_refused, estimate);
    magnetometer_.report(sample, report.field_refused, estimate);

    estimate.outputs[0] = filter_.orientation().w();
    put(filter_.orientation().vec(), estimate.outputs + 1);
    put(filter_.bias(), estimate.outputs + 4);
    constexpr int kRotationAndBias = 6;
    put_covariance([&](int i, int j) { return filter_.covariance(i, j); }, kRotationAndBias,
                   estimate);
  }

 private:
  AttitudeFilter<Scalar> filter_;
  Role gyroscope_;
  Role accelerometer_;
  Role magnetometer_;
};

}  // namespace

template <typename Scalar>
Estimator* build_attitude(const Layout& layout, Setup& setup) {
  if (layout.outputs != AttitudeEstimator<Scalar>::kOutputs) {
    return setup.fail({"the attitude estimator has seven outputs"});
  }
  AttitudeSettings<Scalar> settings;
  settings.for_each([&](std::string_view name, Scalar& value) {
    value = static_cast<Scalar>(setup.number_or(name, value));
  });
  return setup.make<AttitudeEstimator<Scalar>>(settings, layout, setup);
}

template Estimator* build_attitude<float>(const Layout&, Setup&);
template Estimator* build_attitude<double>(const Layout&, Setup&);

}  // namespace hil::filters
