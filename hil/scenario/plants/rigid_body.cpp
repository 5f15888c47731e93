#include "plant_sim/plants/rigid_body.hpp"

#include "estimator/design/covariance.hpp"
#include "hil/scenario/instruments.hpp"
#include "hil/scenario/matrices.hpp"
#include "hil/scenario/plants/types.hpp"
#include "hil/scenario/signals.hpp"

namespace hil {
namespace {

void read_mechanics(const Node& node, double rate_hz, sim::RigidBodyModel& model) {
  if (const auto inertia = node.find("inertia")) {
    model.inertia = read_covariance(*inertia, 3);
    if (design::definiteness(model.inertia) != design::Definiteness::kDefinite) {
      inertia->fail("must be positive definite");
    }
  }
  if (const auto damping = node.find("damping")) {
    model.damping = Eigen::Vector3d(read_per_axis(*damping, 3).data());
  }
  model.righting = node.number_or("righting", 0);
  if (const auto noise = find_noise(node, "Q")) model.Q = noise->per_sample(3, rate_hz);

  const Eigen::Index inputs = std::ssize(model.inputs);
  const bool needs_no_matrix = (inputs == 0 || inputs == 3) && !node.find("B");
  model.B =
      needs_no_matrix ? Eigen::MatrixXd::Identity(3, inputs) : read_matrix(node.at("B"), 3, inputs);
}

void read_surroundings(const Node& node, double duration_s, sim::RigidBodyModel& model) {
  model.gravity = node.number_or("gravity", model.gravity);
  read_vector3(node, "magnetic_field", model.magnetic_field);
  const std::optional<Node> acceleration = node.find("acceleration");
  if (!acceleration) return;
  for (std::size_t i = 0; i < sim::kPositionNames.size(); ++i) {
    if (const auto axis = acceleration->find(sim::kPositionNames[i])) {
      model.acceleration[i] = read_signal(*axis, duration_s);
    }
  }
}

void read_start(const Node& node, sim::RigidBodyModel& model) {
  read_vector3(node, "rate0", model.rate0);
  const std::optional<Node> orientation = node.find("orientation0");
  if (!orientation) return;
  const Eigen::Vector4d q = read_matrix(*orientation, 4, 1);
  if (std::abs(q.norm() - 1) > 0.01) orientation->fail("must be a unit quaternion, [w, x, y, z]");
  model.orientation0 = {q(0), q(1), q(2), q(3)};
}

PlantSection read_rigid_body(const Node& root, const PlantFiles& /*files*/) {
  const Node node = root.at("plant");
  PlantSection plant = read_timing(root);
  plant.states.assign(kQuaternionNames.begin(), kQuaternionNames.end());
  plant.states.insert(plant.states.end(), {"wx", "wy", "wz"});

  sim::RigidBodyModel model;
  model.inputs = read_inputs(node, plant.duration_s(), plant.inputs);
  read_mechanics(node, plant.rate_hz, model);
  read_surroundings(node, plant.duration_s(), model);
  read_start(node, model);

  read_instruments(root, plant);
  model.instruments = instruments_of(plant.sensors);
  plant.body = PlantSection::SimulatedBody{{model.gravity, model.magnetic_field}};
  plant.parameters = {"inertia", "damping", "righting", "B",
                      "Q",       "Q_psd",   "gravity",  "magnetic_field"};
  const auto push_by = [period_s = 1 / plant.rate_hz](const Eigen::Vector3d& acceleration) {
    const Eigen::Vector3d gained = acceleration * period_s;
    return std::vector{0.0, 0.0, 0.0, 0.0, gained.x(), gained.y(), gained.z()};
  };
  plant.push_on_input = [=](std::size_t input) {
    return push_by(model.inertia.inverse() * model.B.col(static_cast<Eigen::Index>(input)));
  };
  plant.push_on_state = [=](std::size_t state) {
    return state < 4 ? std::vector<double>()
                     : push_by(Eigen::Vector3d::Unit(static_cast<Eigen::Index>(state) - 4));
  };
  plant.make = [model, period_s = 1 / plant.rate_hz](std::uint64_t seed) {
    return sim::make_rigid_body(model, period_s, seed);
  };
  return plant;
}

}  // namespace

PlantType rigid_body_type() {
  using namespace shape;
  Keys acceleration;
  for (const std::string_view axis : sim::kPositionNames)
    acceleration.push_back({axis, signal_shape()});
  return {"rigid_body",
          {{"inertia", matrix()},
           {"damping", one_or_list(not_negative())},
           {"righting", number()},
           inputs_key(),
           {"B", matrix()},
           {"Q", matrix(), "The covariance of the random torque in each sample."},
           {"Q_psd", matrix(), "The spectral density of that torque."},
           {"acceleration", object(acceleration)},
           {"gravity", number()},
           {"magnetic_field", matrix(), "East, north and up."},
           {"orientation0", matrix(), "[w, x, y, z]"},
           {"rate0", matrix()}},
          instrument_keys(),
          read_rigid_body};
}

}  // namespace hil
