// A scenario as an autopilot sees it over MAVLink.

#include <fmt/format.h>

#include "adapters/links/mavlink/vehicle.hpp"
#include "hil/conventions/coordinates.hpp"
#include "hil/scenario/conventions.hpp"
#include "hil/scenario/estimators/types.hpp"
#include "hil/scenario/protocols/fit.hpp"
#include "hil/scenario/protocols/messages.hpp"

namespace hil {
namespace {

using links::mavlink::Row;
using links::mavlink::Vehicle;

constexpr double kUsualEstimateRateHz = 50;
constexpr std::string_view kControlPrefix = "control_";

/// In the order of Vehicle::Sensor::Kind.
const Words kSentSensorTypes{kGyroscope, kAccelerometer, kMagnetometer, "barometer",
                             "airspeed", "gnss",         "rangefinder"};

bool has_sensor_of_type(const PlantSection& plant, std::string_view type) {
  return std::ranges::count(plant.sensors, type, &SensorSection::type) != 0;
}

/// The scenario's outputs under MAVLink's names. True states that MAVLink has not are left out.
std::vector<std::string> declared_outputs(const Node& written, const Scenario& scenario) {
  std::vector<std::string> outputs = scenario.plan.estimate.outputs;
  std::ranges::replace(outputs, std::string("up"), std::string("down"));
  std::ranges::replace(outputs, std::string("v_up"), std::string("v_down"));
  std::erase_if(outputs, [truth = scenario.plant->truth()](const std::string& name) {
    return index_of(truth, name) && !place_in(words_of(Row::kEstimateNames), name);
  });
  if (outputs.empty()) written.fail_at("outputs", "MAVLink has none of them");
  return outputs;
}

/// An output that is no estimate is a channel of HIL_ACTUATOR_CONTROLS: control_N, or else the
/// next.
std::vector<std::size_t> places_in_row(const std::vector<std::string>& outputs,
                                       const Node& estimator) {
  std::vector<std::string> names(Row::kEstimateNames.begin(), Row::kEstimateNames.end());
  while (names.size() < Row::kSize)
    names.push_back(fmt::format("{}{}", kControlPrefix, names.size() - Row::kControls));
  std::vector<std::size_t> places;
  std::size_t next_control = Row::kControls;
  for (const std::string& output : outputs) {
    const std::optional<std::size_t> named = index_of(names, output);
    places.push_back(named.value_or(next_control));
    if (places.back() >= Row::kSize || (!named && output.starts_with(kControlPrefix)))
      estimator.fail_at("outputs", "HIL_ACTUATOR_CONTROLS has only control_0 to control_15");
    if (places.back() >= Row::kControls) next_control = places.back() + 1;
  }
  return places;
}

void add_sensors(const PlantSection& plant, Vehicle& vehicle) {
  std::size_t reading = 0;
  for (std::size_t index = 0; index < plant.sensors.size();
       reading += plant.sensors[index++].model.size) {
    const SensorSection& section = plant.sensors[index];
    const std::optional<std::size_t> type = place_in(kSentSensorTypes, section.type);
    if (!type) {
      vehicle.notes.push_back(fmt::format(
          "MAVLink has no message for {}, so the autopilot does not get it.", section.model.name));
      continue;
    }
    Vehicle::Sensor sensor{static_cast<Vehicle::Sensor::Kind>(*type), index, reading};
    sensor.instance = static_cast<std::uint8_t>(
        std::ranges::count(vehicle.sensors, sensor.kind, &Vehicle::Sensor::kind));
    const Eigen::VectorXd sigmas = sigmas_of(section);
    sensor.sigma = sigmas[0];
    if (sensor.kind == Vehicle::Sensor::Kind::kGnss) {
      sensor.sigma = sigmas.head(2).maxCoeff();
      sensor.vertical_sigma = sigmas[2];
      sensor.states_accuracy = !section.model.stated.empty();
    }
    vehicle.sensors.push_back(sensor);
  }
}

links::mavlink::Vector3 start_of(const Scenario& scenario) {
  const Plan& plan = scenario.plan;
  std::vector<double> truth(plan.truth.size());
  std::vector<double> inputs(plan.inputs.size());
  std::vector<double> readings(plan.readings());
  sim::Simulator(scenario.world, plan.seed).step(truth, inputs, readings);
  const auto coordinate = [&](std::string_view name) {
    const std::optional<std::size_t> place = index_of(plan.truth, name);
    return place && std::isfinite(truth[*place]) ? truth[*place] : 0;
  };
  return {coordinate("north"), coordinate("east"), -coordinate("up")};
}

void require_mavlink_parameters(const Node& estimator) {
  const std::optional<Node> parameters = estimator.find("parameters");
  if (!parameters) return;
  for (const auto& [name, value] : parameters->members()) {
    if (name.size() > 16) value.fail("the name of a MAVLink parameter has at most 16 characters");
    if (!value.is_number()) value.fail("a MAVLink parameter must be one number");
  }
}

/// An external estimator in MAVLink's frames and units. Of the scenario's own estimator, only the
/// outputs, the rate and the parameters count.
EstimatorSection estimator_for_mavlink(const Node& root, const Scenario& scenario) {
  const PlantSection& plant = *scenario.plant;
  if (!has_sensor_of_type(plant, kGyroscope) || !has_sensor_of_type(plant, kAccelerometer))
    root.fail_at("sensors",
                 "an autopilot needs one of the type gyroscope, and one of the type accelerometer");
  const Node written = root.at("estimator");
  require_mavlink_parameters(written);
  ImpliedKeys implied{{std::string(sim::kOrientationName)},
                      {sim::WorldFrame::kNed, sim::BodyFrame::kFrd}};
  if (written.find("outputs")) {
    implied.outputs = declared_outputs(written, scenario);
  } else if (plant.has_coordinates && has_sensor_of_type(plant, "gnss")) {
    implied.outputs.insert(implied.outputs.begin(), {"position", "velocity"});
  }
  for (const SensorSection& sensor : plant.sensors) {
    if (sensor.type == "gnss") implied.geodetic_sensors.push_back(sensor.model.name);
  }

  EstimatorSection estimator = read_external_estimator({}, scenario.file.string(), plant, implied);
  estimator.plan.has_fixed_conventions = true;
  estimator.plan.rate_hz =
      scenario.plan.estimate.rate_hz.value_or(std::min(kUsualEstimateRateHz, plant.rate_hz));
  std::ranges::copy_if(scenario.parameters, std::back_inserter(estimator.parameters),
                       &links::Parameter::required);
  return estimator;
}

Vehicle read_vehicle_for_mavlink(const Node& root, const Scenario& scenario,
                                 std::span<const links::Line> lines) {
  const PlantSection& plant = *scenario.plant;
  const Node written = root.at("estimator");
  Vehicle vehicle{.outputs = places_in_row(scenario.run_config().outputs, written),
                  .estimate_rate_hz = scenario.plan.estimate.rate_hz.value(),
                  .telemetry_line = lines.size() > 1 && lines[1].name == "telemetry" ? 1U : 0U,
                  .start = start_of(scenario)};
  if (const auto link = root.find("link")) vehicle.clock = read_clock_source(*link);
  add_sensors(plant, vehicle);
  if (plant.origin) {
    vehicle.altitude_m = plant.origin->altitude_m;
    vehicle.to_local = [frame =
                            sim::LocalFrame(*plant.origin)](const links::mavlink::Vector3& place) {
      const auto [east, north, up] = frame.to_local({place[0], place[1], place[2]});
      return links::mavlink::Vector3{north, east, -up};
    };
  }
  const auto is_declared = [&](std::string_view key) { return written.find(key).has_value(); };
  if (std::ranges::any_of(names_of(frame_keys()) + Words{"units", "signs", "sensor_frames"},
                          is_declared))
    vehicle.notes.emplace_back("The scenario's frames and units were replaced by MAVLink's.");
  return vehicle;
}

}  // namespace

void fit_to_mavlink(const Node& root, const links::Traits& link, Scenario& scenario) {
  replace_estimator(estimator_for_mavlink(root, scenario), root, scenario);
  Vehicle vehicle = read_vehicle_for_mavlink(root, scenario, link.lines);
  for (const Vehicle::Sensor& sensor : vehicle.sensors)
    scenario.world.sensors.at(sensor.index).has_own_stamp = sensor.has_own_message();
  note_unused_clocks(scenario, vehicle.notes);
  scenario.protocol_settings = std::move(vehicle);
}

}  // namespace hil
