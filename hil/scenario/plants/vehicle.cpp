#include "plant_sim/plants/vehicle.hpp"

#include <numbers>

#include <fmt/format.h>

#include "hil/scenario/coordinates.hpp"
#include "hil/scenario/instruments.hpp"
#include "hil/scenario/matrices.hpp"
#include "hil/scenario/plants/catalogue.hpp"

namespace hil {
namespace {

struct MotionName {
  std::string_view name;
  sim::Motion motion;
};

constexpr std::array kMotions{
    MotionName{"multirotor", sim::Motion::kMultirotor},
    MotionName{"fixed_wing", sim::Motion::kFixedWing},
    MotionName{"car", sim::Motion::kCar},
    MotionName{"boat", sim::Motion::kBoat},
};

std::vector<sim::Waypoint> read_waypoints(const Node& list) {
  constexpr double kShortestLegS = 1e-3;
  constexpr double kFarthest = 1e7;  // m
  std::vector<sim::Waypoint> waypoints;
  for (const Node& node : list.elements()) {
    node.allow_only({"time_s", "position", "yaw_deg"});
    sim::Waypoint waypoint{node.at("time_s").within(0, kLongestRunS),
                           read_matrix(node.at("position"), 3, 1)};
    if (!waypoints.empty() && waypoint.time_s < waypoints.back().time_s + kShortestLegS) {
      node.fail_at("time_s", fmt::format("must be later than that of the waypoint before, {:g} s",
                                         waypoints.back().time_s));
    }
    if (!(waypoint.position.norm() < kFarthest))
      node.fail_at("position", "must be within 10,000 km of the origin");
    if (const auto yaw = node.find("yaw_deg"))
      waypoint.yaw = yaw->within(-1e9, 1e9) * std::numbers::pi / 180;
    waypoints.push_back(waypoint);
  }
  if (waypoints.empty()) list.fail("must have at least one waypoint");
  return waypoints;
}

/// Where the run lasts longer than the waypoints do, the vehicle waits at their ends. Gives how
/// many waypoints that has put in front.
std::size_t wait_at_ends(double duration_s, std::vector<sim::Waypoint>& waypoints) {
  const auto later_by = [](sim::Waypoint waypoint, double time_s) {
    waypoint.time_s += time_s;
    return waypoint;
  };
  if (waypoints.back().time_s < duration_s) waypoints.push_back(later_by(waypoints.back(), 1));
  if (waypoints.front().time_s == 0) return 0;
  waypoints.insert(waypoints.begin(), later_by(waypoints.front(), -1));
  return 1;
}

void read_air(const Node& node, sim::VehicleModel& model) {
  constexpr double kDragOfASmallDrone = 0.3;  // 1/s: it leans by 17° into a wind of 10 m/s.
  read_vector3(node, "wind", model.surroundings.wind);
  if (const auto gusts = node.find("gusts")) model.gusts = gusts->within(0, 100);
  if (const auto period = node.find("gust_period_s"))
    model.gust_period_s = period->within(0.1, 1e6);
  const std::optional<Node> drag = node.find("drag");
  if (model.motion != sim::Motion::kMultirotor) {
    if (drag) drag->fail("only a multirotor has it");
    return;
  }
  if (node.find("wind") || node.find("gusts")) model.drag = kDragOfASmallDrone;
  if (drag) model.drag = drag->within(0, 100);
}

void read_waves(const Node& node, sim::VehicleModel& model) {
  if (model.motion != sim::Motion::kBoat) node.fail("only a boat has them");
  node.allow_only({"height_m", "period_s", "roll_deg", "pitch_deg"});
  sim::VehicleModel::Waves& waves = model.waves;
  if (const auto height = node.find("height_m")) waves.height_m = height->within(0, 100);
  if (const auto period = node.find("period_s")) waves.period_s = period->within(0.1, 1e6);
  if (const auto roll = node.find("roll_deg")) waves.roll_deg = roll->within(0, 90);
  if (const auto pitch = node.find("pitch_deg")) waves.pitch_deg = pitch->within(0, 90);
}

sim::VehicleModel::Vibration read_vehicle_vibration(const Node& node) {
  node.allow_only({"amplitude", "frequency_hz"});
  return {Eigen::Vector3d(read_per_axis(node.at("amplitude"), 3).data()),
          node.at("frequency_hz").within(0.1, kHighestRateHz)};
}

sim::VehicleModel read_vehicle_model(const Node& node, const PlantSection& plant) {
  sim::VehicleModel model{.waypoints = read_waypoints(node.at("waypoints")),
                          .instruments = instruments_of(plant.sensors)};
  if (const auto motion = node.find("motion")) model.motion = motion->entry_of(kMotions).motion;
  sim::Surroundings& surroundings = model.surroundings;
  if (const auto gravity = node.find("gravity")) surroundings.gravity = gravity->positive();
  read_vector3(node, "magnetic_field", surroundings.magnetic_field);
  surroundings.ground = node.number_or("ground_m", 0);
  if (plant.origin) surroundings.origin_altitude = plant.origin->altitude_m;
  read_air(node, model);
  if (const auto waves = node.find("waves")) read_waves(*waves, model);
  if (const auto vibration = node.find("vibration"))
    model.vibration = read_vehicle_vibration(*vibration);
  return model;
}

}  // namespace

PlantSection read_vehicle(const Node& root, const std::filesystem::path& /*folder*/) {
  const Node node = root.at("plant");
  node.allow_only({"type", "motion", "waypoints", "origin", "gravity", "magnetic_field", "ground_m",
                   "wind", "gusts", "gust_period_s", "drag", "waves", "vibration"});
  PlantSection plant = read_timing(root);
  for (const std::string_view name : words_of(sim::kPositionNames) + words_of(sim::kVelocityNames) +
                                         words_of(kQuaternionNames) + Words{"wx", "wy", "wz"})
    plant.states.emplace_back(name);
  plant.channels = coordinate_channels();
  plant.has_coordinates = true;
  plant.origin = read_origin(node);
  plant.sensors = read_instruments(root, plant.rate_hz);
  plant.parameters = {"magnetic_field"};

  sim::VehicleModel model = read_vehicle_model(node, plant);
  plant.body = {model.surroundings, model.motion == sim::Motion::kCar,
                model.motion == sim::Motion::kFixedWing};
  const std::size_t added = model.motion == sim::Motion::kFixedWing
                                ? 0
                                : wait_at_ends(plant.duration_s(), model.waypoints);
  try {
    plant.make = sim::vehicle_factory(model);
  } catch (const sim::ImpossibleLeg& leg) {
    const std::vector<Node> written = node.at("waypoints").elements();
    written[std::min(leg.waypoint + 1 - added, written.size() - 1)].fail(
        fmt::format("on the way here, {}", leg.what()));
  }
  return plant;
}

}  // namespace hil
