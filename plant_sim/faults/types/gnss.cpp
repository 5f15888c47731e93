// Faults of a GNSS receiver. A sensor of the type "position" takes their first three axes.
#include <algorithm>
#include <cmath>

#include "plant_sim/faults/per_value.hpp"
#include "plant_sim/faults/sized_fault.hpp"

namespace hil::sim {
namespace {

constexpr std::size_t kPositionAxes = 3;

void require_fixes(const FaultSettings& settings) {
  settings.require_instrument({Instrument::kGnss, Instrument::kPosition}, "gnss or position");
}

Varying world_vector_or_zero(const FaultSettings& settings, std::string_view key) {
  return settings.has(key) ? settings.varying_world_vector(key) : Varying({0, 0, 0});
}

/// Reflected signals lengthen some ranges for a few seconds at a time. The error of the position
/// is a first-order Gauss-Markov process. The Doppler shifts, and so the velocity, suffer far less.
class Multipath final : public SensorFault {
 public:
  struct Shape {
    Varying deviation;
    Varying velocity_deviation;
    double correlation_s;
  };

  Multipath(Shape shape, const RandomStream& stream) : shape_(std::move(shape)), stream_(stream) {}

  void begin(double /*time_s*/) override { last_s_ = -HUGE_VAL; }

  bool apply(Reading& reading) override {
    constexpr double kVerticalDilution = 2;  // All satellites are above the receiver.
    const double kept = std::exp((last_s_ - reading.time_s) / shape_.correlation_s);
    last_s_ = reading.time_s;
    shape_.deviation.follow(reading.observed);
    shape_.velocity_deviation.follow(reading.observed);
    for (std::size_t i = 0; i < reading.values.size(); ++i) {
      errors_.at(i) = kept * errors_.at(i) + std::sqrt(1 - kept * kept) * stream_.normal();
      reading.values[i] += errors_.at(i) * (i % kPositionAxes == 2 ? kVerticalDilution : 1) *
                           (i < kPositionAxes ? shape_.deviation : shape_.velocity_deviation)[0];
    }
    return reading.present;
  }

 private:
  Shape shape_;
  RandomStream stream_;
  std::array<double, 2 * kPositionAxes> errors_{};
  double last_s_ = 0;
};

FaultFactory read_gnss_jump(const FaultSettings& settings) {
  require_fixes(settings);
  return sized_fault(
      Touches::kAll,
      [](double value, std::size_t axis, const Varying& offset) {
        return axis < kPositionAxes ? value + offset[axis] : value;
      },
      settings.varying_world_vector("offset"));
}

FaultFactory read_gnss_spoof(const FaultSettings& settings) {
  require_fixes(settings);
  if (!settings.has("velocity") && !settings.has("acceleration"))
    settings.refuse("velocity", "give a velocity, an acceleration or both");
  const Varying v = world_vector_or_zero(settings, "velocity");
  const Varying a = world_vector_or_zero(settings, "acceleration");
  if (v.is_constant() && a.is_constant()) {
    return per_value_fault(
        [=](double value, std::size_t axis, double t) {
          const std::size_t i = axis % kPositionAxes;
          return value + (axis < kPositionAxes ? (v[i] + a[i] * t / 2) * t : v[i] + a[i] * t);
        },
        true);
  }
  return sized_fault(
      Touches::kAll,
      [](double value, std::size_t axis, const auto& velocity, const auto& gained,
         const auto& moved, const auto& moved_by_gain) {
        const std::size_t i = axis % kPositionAxes;
        return value +
               (axis < kPositionAxes ? moved[i] + moved_by_gain[i] : velocity[i] + gained[i]);
      },
      v, Integral(a), Integral(v), Integral<Integral<>>(Integral(a)));
}

FaultFactory read_multipath(const FaultSettings& settings) {
  require_fixes(settings);
  const Varying deviation = settings.has("std") ? settings.varying_number("std", 0) : Varying({5});
  const Multipath::Shape shape{deviation,
                               settings.has("velocity_std")
                                   ? settings.varying_number("velocity_std", 0)
                                   : deviation.mapped([](double metres) { return metres / 50; }),
                               settings.number_or("correlation_s", 3, 1e-6)};
  return [=](const RandomStream& stream) { return std::make_unique<Multipath>(shape, stream); };
}

FaultFactory read_loss_of_fix(const FaultSettings& settings) {
  require_fixes(settings);
  return std::ranges::find(fault_types(), "dropout", &FaultType::name)->read(settings);
}

}  // namespace

std::vector<FaultType> gnss_fault_types() {
  return {
      {"gnss_jump", {"offset"}, read_gnss_jump},
      {"gnss_spoof", {"velocity", "acceleration"}, read_gnss_spoof},
      {"multipath", {"std", "velocity_std", "correlation_s"}, read_multipath},
      {"loss_of_fix", {}, read_loss_of_fix},
  };
}

}  // namespace hil::sim
