#include "adapters/links/address.hpp"
#include "hil/run/run.hpp"
#include "plant_sim/random_stream.hpp"
#include "tests/benchmarks/contest.hpp"

namespace hil::bench {
namespace {

/// The plant of scenarios/pmsm.json, by one Runge-Kutta step in each period.
class CompiledMotor final : public sim::Plant {
 public:
  CompiledMotor(std::uint64_t seed, bool has_noise)
      : random_(seed, "plant"),
        deviations_((Eigen::Vector3d(0.1, 0.1, 10) * (has_noise ? 1 / kPeriodS : 0)).cwiseSqrt()) {}

  void step(sim::PlantSample& sample) override {
    std::ranges::copy(x_, sample.truth.begin());
    sample.truth[3] = std::remainder(x_(3), 2 * std::numbers::pi);
    sample.readings[0] = x_(0);
    sample.readings[1] = x_(1);
    const double phase = 2 * std::numbers::pi * 50 * sample.time_s;
    const Eigen::Vector2d voltage(-9 * std::sin(phase), 9 * std::sin(phase + 1.5708));
    std::ranges::copy(voltage, sample.inputs.begin());

    Eigen::Vector4d noise = Eigen::Vector4d::Zero();
    for (Eigen::Index i = 0; i < 3; ++i) noise(i) = deviations_(i) * random_.normal();
    const Eigen::Vector4d k1 = slope(x_, voltage) + noise;
    const Eigen::Vector4d k2 = slope(x_ + kPeriodS / 2 * k1, voltage) + noise;
    const Eigen::Vector4d k3 = slope(x_ + kPeriodS / 2 * k2, voltage) + noise;
    const Eigen::Vector4d k4 = slope(x_ + kPeriodS * k3, voltage) + noise;
    x_ += kPeriodS / 6 * (k1 + 2 * k2 + 2 * k3 + k4);
  }

 private:
  static constexpr double kPeriodS = 1e-4;

  static Eigen::Vector4d slope(const Eigen::Vector4d& x, const Eigen::Vector2d& voltage) {
    constexpr double kResistance = 1.2;
    constexpr double kInductance = 0.002;
    constexpr double kFlux = 0.02;
    constexpr double kPolePairs = 4;
    constexpr double kInertia = 2e-5;
    constexpr double kFriction = 1e-4;
    constexpr double kLoad = 0.03;
    const double sine = std::sin(x(3));
    const double cosine = std::cos(x(3));
    const double torque = 1.5 * kPolePairs * kFlux * (x(1) * cosine - x(0) * sine);
    return {(voltage(0) - kResistance * x(0) + kFlux * x(2) * sine) / kInductance,
            (voltage(1) - kResistance * x(1) - kFlux * x(2) * cosine) / kInductance,
            (kPolePairs * (torque - kLoad) - kFriction * x(2)) / kInertia, x(2)};
  }

  sim::RandomStream random_;
  Eigen::Vector3d deviations_;
  Eigen::Vector4d x_{0, 0, 314, 0};
};

Scenario motor_for(double seconds, bool is_compiled, bool has_noise) {
  std::vector<std::string> settings{"faults=null", "checks=null",
                                    "duration_s=" + std::to_string(seconds)};
  if (!has_noise) settings.emplace_back("plant.Q_psd=null");
  Scenario scenario = load_scenario(test::in_source("scenarios/pmsm.json"), settings);
  if (is_compiled) {
    scenario.world.make_plant = [=](std::uint64_t seed) {
      return std::make_unique<CompiledMotor>(seed, has_noise);
    };
  }
  return scenario;
}

}  // namespace

Contest equations_sample(double effort) {
  // The two draw their noise differently, so they are compared without it.
  const auto last_speed = [](bool is_compiled) {
    double speed = 0;
    run(motor_for(0.06, is_compiled, false), *links::make_link("native"),
        {.on_record = [&](const Record& record) { speed = record.truth[2]; }});
    return speed;
  };
  require(std::abs(last_speed(true) / last_speed(false) - 1) < 1e-6,
          "the compiled motor is another");

  const auto side = [=](bool is_compiled) {
    return [scenario = motor_for(10 * effort, is_compiled, true)] {
      const test::ScratchFolder folder;
      return 1e9 / static_cast<double>(scenario.plan.samples) * seconds_for([&] {
               run(scenario, *links::make_link("native"), {.folder = folder.path()});
             });
    };
  };
  return {side(false), side(true)};
}

}  // namespace hil::bench
