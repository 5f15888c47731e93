#include "plant_sim/plants/rigid_body.hpp"

#include <cmath>
#include <optional>
#include <tuple>
#include <utility>

#include <fmt/format.h>

#include "estimator/design/covariance_root.hpp"
#include "plant_sim/error.hpp"
#include "plant_sim/gaussian_noise.hpp"
#include "plant_sim/plants/matrix_parameter.hpp"
#include "plant_sim/views.hpp"

namespace hil::sim {
namespace {

using Eigen::Vector3d;

class RigidBody final : public Plant {
 public:
  RigidBody(const RigidBodyModel& model, double period_s, std::uint64_t seed)
      : model_(model), noise_(model.Q, RandomStream(seed, "plant")), period_s_(period_s) {
    derive_from_parameters();
    const Eigen::Quaterniond q = model.orientation0.normalized();
    x_ << q.w(), q.vec(), model.rate0;
  }

  void step(PlantSample& sample) override {
    if (last_time_s_) {
      integrate(torque_, *last_time_s_);
      translate(*last_time_s_);
    }
    x_ += std::exchange(pushed_, State::Zero());
    last_time_s_ = sample.time_s;
    sample.drive(model_.inputs);
    torque_ = model_.B.lazyProduct(as_vector(sample.inputs)) + noise_.draw();
    as_vector(sample.truth).head<7>() = x_;
    const Kinematics body{position_,       velocity_,    acceleration_at(sample.time_s),
                          orientation(x_), x_.tail<3>(), derivative(x_, torque_).tail<3>()};
    read_instruments(model_.instruments, body, {model_.gravity, model_.magnetic_field},
                     sample.readings);
    write_internals(body, sample.internals);
  }

  bool add_disturbance(std::span<const double> direction, double amount) override {
    pushed_ += amount * as_constant_vector(direction);
    return true;
  }

  std::vector<PlantParameter> parameters() const override {
    return {as_parameter("inertia", model_.inertia),
            as_parameter("damping", model_.damping),
            {"righting", {model_.righting}},
            as_parameter("B", model_.B),
            as_parameter("Q", model_.Q),
            {"gravity", {model_.gravity}},
            as_parameter("magnetic_field", model_.magnetic_field)};
  }

  bool set_parameters(std::span<const PlantParameter> parameters) override {
    assign(model_.inertia, parameters[0]);
    assign(model_.damping, parameters[1]);
    model_.righting = parameters[2].values[0];
    assign(model_.B, parameters[3]);
    assign(model_.Q, parameters[4]);
    model_.gravity = parameters[5].values[0];
    assign(model_.magnetic_field, parameters[6]);
    derive_from_parameters();
    noise_.set_root(root_.of(model_.Q));
    return true;
  }

 private:
  using State = Eigen::Matrix<double, 7, 1>;

  void derive_from_parameters() {
    inverse_inertia_ = model_.inertia.inverse();
    natural_rate_ = inverse_inertia_.norm() * model_.damping.maxCoeff() +
                    std::sqrt(inverse_inertia_.norm() * std::abs(model_.righting));
  }

  static Eigen::Quaterniond orientation(const State& x) { return {x(0), x(1), x(2), x(3)}; }

  State derivative(const State& x, const Vector3d& torque) const {
    const Eigen::Quaterniond q = orientation(x);
    const Vector3d w = x.tail<3>();
    const Vector3d up = q.normalized().conjugate() * Vector3d::UnitZ();
    const Vector3d moment = torque - model_.damping.cwiseProduct(w) +
                            model_.righting * Vector3d::UnitZ().cross(up) -
                            w.cross(model_.inertia * w);
    // q' = ½·q·ω
    const Eigen::Quaterniond turning = q * Eigen::Quaterniond(0, w.x(), w.y(), w.z());
    State slope;
    slope << turning.w() / 2, turning.vec() / 2, inverse_inertia_ * moment;
    return slope;
  }

  Vector3d acceleration_at(double t) const {
    const auto& [east, north, up] = model_.acceleration;
    return {east(t), north(t), up(t)};
  }

  /// Over one period, by Simpson's rule.
  void translate(double t) {
    const double h = period_s_;
    const Vector3d early = acceleration_at(t) + 2 * acceleration_at(t + h / 2);
    position_ += h * (velocity_ + h / 6 * early);
    velocity_ += h / 6 * (2 * early - acceleration_at(t) + acceleration_at(t + h));
  }

  /// Runge-Kutta steps that are short against the fastest motion of the body.
  void integrate(const Vector3d& torque, double time_s) {
    constexpr double kLongestTurn = 0.02;  // rad
    constexpr double kMostSteps = 1e5;
    const double fastest =
        natural_rate_ + x_.tail<3>().norm() + (inverse_inertia_ * torque).norm() * period_s_;
    const double steps = std::floor(fastest * period_s_ / kLongestTurn) + 1;
    if (!(steps <= kMostSteps)) {
      throw PlantError(fmt::format(
          "the plant diverged: at {:g} s the body moves too fast to be followed", time_s));
    }
    const double h = period_s_ / steps;
    for (int i = 0; i < steps; ++i) {
      const State k1 = derivative(x_, torque);
      const State k2 = derivative(x_ + h / 2 * k1, torque);
      const State k3 = derivative(x_ + h / 2 * k2, torque);
      const State k4 = derivative(x_ + h * k3, torque);
      x_ += h / 6 * (k1 + 2 * k2 + 2 * k3 + k4);
    }
    x_.head<4>().normalize();
  }

  RigidBodyModel model_;
  Eigen::Matrix3d inverse_inertia_;
  GaussianNoise noise_;
  double period_s_;
  design::CovarianceRoot root_{3};
  double natural_rate_ = 0;
  State x_;
  Vector3d position_ = Vector3d::Zero();
  Vector3d velocity_ = Vector3d::Zero();
  State pushed_ = State::Zero();
  Vector3d torque_ = Vector3d::Zero();
  std::optional<double> last_time_s_;
};

}  // namespace

std::unique_ptr<Plant> make_rigid_body(const RigidBodyModel& model, double period_s,
                                       std::uint64_t seed) {
  return std::make_unique<RigidBody>(model, period_s, seed);
}

}  // namespace hil::sim
