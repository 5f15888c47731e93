#include "plant_sim/plants/vehicle.hpp"

#include <fmt/format.h>

#include "estimator/filters/constants.hpp"
#include "hil/conventions/coordinates.hpp"
#include "hil/scenario/instruments.hpp"
#include "hil/scenario/matrices.hpp"
#include "hil/scenario/plants/types.hpp"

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
    sim::Waypoint waypoint{node.at("time_s").number(), read_matrix(node.at("position"), 3, 1)};
    if (!waypoints.empty() && waypoint.time_s < waypoints.back().time_s + kShortestLegS) {
      node.fail_at("time_s", fmt::format("must be later than that of the waypoint before, {:g} s",
                                         waypoints.back().time_s));
    }
    if (!(waypoint.position.norm() < kFarthest))
      node.fail_at("position", "must be within 10,000 km of the origin");
    if (const auto yaw = node.find("yaw_deg")) waypoint.yaw = filters::to_radians(yaw->number());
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
  model.gusts = node.number_or("gusts", model.gusts);
  model.gust_period_s = node.number_or("gust_period_s", model.gust_period_s);
  const std::optional<Node> drag = node.find("drag");
  if (model.motion != sim::Motion::kMultirotor) {
    if (drag) drag->fail("only a multirotor has it");
    return;
  }
  if (node.find("wind") || node.find("gusts")) model.drag = kDragOfASmallDrone;
  if (drag) model.drag = drag->number();
}

void read_waves(const Node& node, sim::VehicleModel& model) {
  if (model.motion != sim::Motion::kBoat) node.fail("only a boat has them");
  sim::VehicleModel::Waves& waves = model.waves;
  waves.height_m = node.number_or("height_m", waves.height_m);
  waves.period_s = node.number_or("period_s", waves.period_s);
  waves.roll_deg = node.number_or("roll_deg", waves.roll_deg);
  waves.pitch_deg = node.number_or("pitch_deg", waves.pitch_deg);
}

sim::VehicleModel::Vibration read_vehicle_vibration(const Node& node) {
  return {Eigen::Vector3d(read_per_axis(node.at("amplitude"), 3).data()),
          node.at("frequency_hz").number()};
}

sim::VehicleModel read_vehicle_model(const Node& node, const PlantSection& plant) {
  sim::VehicleModel model{.waypoints = read_waypoints(node.at("waypoints")),
                          .instruments = instruments_of(plant.sensors)};
  if (const auto motion = node.find("motion")) model.motion = motion->entry_of(kMotions).motion;
  sim::Surroundings& surroundings = model.surroundings;
  surroundings.gravity = node.number_or("gravity", surroundings.gravity);
  read_vector3(node, "magnetic_field", surroundings.magnetic_field);
  surroundings.ground = node.number_or("ground_m", 0);
  if (plant.origin) surroundings.origin_altitude = plant.origin->altitude_m;
  read_air(node, model);
  if (const auto waves = node.find("waves")) read_waves(*waves, model);
  if (const auto vibration = node.find("vibration"))
    model.vibration = read_vehicle_vibration(*vibration);
  return model;
}

PlantSection read_vehicle(const Node& root, const PlantFiles& /*files*/) {
  const Node node = root.at("plant");
  PlantSection plant = read_timing(root);
  for (const std::string_view name : words_of(sim::kPositionNames) + words_of(sim::kVelocityNames) +
                                         words_of(kQuaternionNames) + Words{"wx", "wy", "wz"})
    plant.states.emplace_back(name);
  plant.channels = coordinate_channels();
  plant.has_coordinates = true;
  plant.origin = read_origin(node);
  read_instruments(root, plant);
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

}  // namespace

PlantType vehicle_type() {
  using namespace shape;
  const Keys waypoint{required({"time_s", within(0, kLongestRunS)}),
                      required({"position", matrix(), "East, north and up, in m."}),
                      {"yaw_deg", within(-1e9, 1e9), "Anticlockwise from east."}};
  const Keys waves{{"height_m", within(0, 100)},
                   {"period_s", within(0.1, 1e6)},
                   {"roll_deg", within(0, 90)},
                   {"pitch_deg", within(0, 90)}};
  const Keys vibration{{"amplitude", numbers()}, {"frequency_hz", within(0.1, kHighestRateHz)}};
  return {"vehicle",
          {{"motion", name_in(kMotions)},
           {"waypoints", list_of(object(waypoint))},
           origin_key(),
           {"gravity", positive()},
           {"magnetic_field", matrix(), "East, north and up."},
           {"ground_m", number(), "The height of the ground above the origin."},
           {"wind", matrix(), "The velocity of the air: east, north and up."},
           {"gusts", within(0, 100), "The standard deviation of the wind, in m/s."},
           {"gust_period_s", within(0.1, 1e6)},
           {"drag", within(0, 100), "Of a multirotor, in 1/s."},
           {"waves", object(waves)},
           {"vibration", object(vibration)}},
          instrument_keys(),
          read_vehicle};
}

}  // namespace hil
