#include "plant_sim/plants/rigid_body.hpp"

#include <numbers>

#include "tests/support/matrices.hpp"

namespace hil::sim {
namespace {

using Eigen::Quaterniond;
using Eigen::Vector3d;
using test::near;

struct BodyState {
  Quaterniond orientation;
  Vector3d rate;
  Eigen::VectorXd readings;
};

BodyState state_at(double time_s, const RigidBodyModel& model) {
  constexpr double kPeriodS = 0.01;
  const std::unique_ptr<Plant> body = make_rigid_body(model, kPeriodS, 1);
  std::array<double, 7> x{};
  std::vector<double> inputs(model.inputs.size());
  std::vector<double> readings(3 * model.instruments.size());
  for (int k = 0; k <= std::lround(time_s / kPeriodS); ++k) {
    PlantSample sample{static_cast<std::uint64_t>(k), k * kPeriodS, x, inputs, readings};
    body->step(sample);
  }
  return {{x[0], x[1], x[2], x[3]},
          {x[4], x[5], x[6]},
          Eigen::Map<Eigen::VectorXd>(readings.data(), std::ssize(readings))};
}

TEST(RigidBody, KeepsItsMomentumAndEnergyWhileItTumbles) {
  RigidBodyModel model;
  model.inertia = Vector3d(1, 2, 3).asDiagonal();
  model.rate0 = {0.1, 5, 0.1};  // About the unstable middle axis.
  const auto [q, w, readings] = state_at(30, model);
  EXPECT_TRUE(near(q * (model.inertia * w), model.inertia * model.rate0, 1e-6));
  EXPECT_NEAR(w.dot(model.inertia * w), model.rate0.dot(model.inertia * model.rate0), 1e-6);
}

TEST(RigidBody, PrecessesAsASymmetricTop) {
  RigidBodyModel model;
  model.inertia = Vector3d(1, 1, 1.5).asDiagonal();
  model.rate0 = {0.2, 0, 4};
  const double angle = (1.5 - 1) * 4 * 3;
  EXPECT_TRUE(near(state_at(3, model).rate,
                   Vector3d(0.2 * std::cos(angle), 0.2 * std::sin(angle), 4), 1e-8));
}

TEST(RigidBody, SpinsUpAgainstItsDamping) {
  RigidBodyModel model;
  model.damping = {0, 0, 0.5};
  model.B = Vector3d::UnitZ();
  model.inputs = {constant_signal(2)};
  EXPECT_NEAR(state_at(1, model).rate.z(), 2 / 0.5 * (1 - std::exp(-0.5)), 1e-9);
}

TEST(RigidBody, RollsAtItsNaturalFrequency) {
  RigidBodyModel model;
  model.righting = 4;
  model.orientation0 = Eigen::AngleAxisd(1e-3, Vector3d::UnitX());
  EXPECT_NEAR(2 * state_at(1, model).orientation.x(), 1e-3 * std::cos(2), 1e-9);
}

TEST(RigidBody, GivesEachInstrumentItsReadingInTheBodyFrame) {
  // The nose, x, points north, and the body spins about the vertical.
  RigidBodyModel model;
  model.orientation0 = Eigen::AngleAxisd(std::numbers::pi / 2, Vector3d::UnitZ());
  model.rate0 = {0, 0, 3};
  model.acceleration[0] = constant_signal(2);
  model.instruments = {{Instrument::kGyroscope},
                       {Instrument::kAccelerometer, {0.5, 0, 0}},
                       {Instrument::kMagnetometer}};
  const Eigen::VectorXd expected{{0, 0, 3, -3 * 3 * 0.5, -2, 9.80665, 20, 0, -44}};
  EXPECT_TRUE(near(state_at(0, model).readings, expected, 1e-12));
}

}  // namespace
}  // namespace hil::sim
