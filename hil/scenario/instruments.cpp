#include "hil/scenario/instruments.hpp"

#include <fmt/format.h>

#include "estimator/filters/constants.hpp"
#include "hil/scenario/formulas.hpp"
#include "hil/scenario/keys.hpp"
#include "hil/scenario/matrices.hpp"

namespace hil {

Keys instrument_keys() {
  return {
      {"type", shape::name_in(sim::instrument_types())},
      reads_key(),
      {"position", shape::matrix(), "The lever arm from the body's origin: forward, left and up."},
      {"mounting_deg", shape::matrix(), "Its roll, pitch and yaw on the body."}};
}

void read_instrument(const Node& node, SensorSection& sensor) {
  const sim::InstrumentType& type = node.at("type").entry_of(sim::instrument_types());
  sensor.type = type.name;
  sensor.model.size = sim::axes_of(type.instrument);
  sim::MountedInstrument& mounted = sensor.mounted.emplace(sim::MountedInstrument{type.instrument});
  read_vector3(node, "position", mounted.position);

  const std::optional<Node> mounting = node.find("mounting_deg");
  if (!mounting) return;
  if (!type.has_direction)
    mounting->fail("this type of sensor reads the same however it is turned");
  const Eigen::Vector3d angles = read_matrix(*mounting, 3, 1) * filters::kRadiansPerDegree;
  const auto [w, x, y, z] = sim::rotation_of({angles.x(), angles.y(), angles.z()});
  mounted.mounting = {w, x, y, z};
}

void read_instrument_or_formula(const Node& node, const PlantSection& plant,
                                SensorSection& sensor) {
  const std::optional<Node> reads = node.find("reads");
  if (!reads || node.find("type")) read_instrument(node, sensor);
  if (!reads) return;
  for (const char* key : {"position", "mounting_deg"}) {
    if (node.find(key) && !sensor.mounted) node.fail_at(key, "only a sensor with a type has it");
  }
  const std::size_t axes = sensor.model.size;
  read_formula(node, plant, sensor);
  if (sensor.mounted && sensor.model.size != axes)
    reads->fail(fmt::format("give an expression for each axis: this type of sensor has {}", axes));
}

void read_instruments(const Node& root, PlantSection& plant) {
  plant.formulas = std::make_shared<Formulas>(
      root, plant,
      std::vector<std::string>(sim::kBodyInternals.begin(), sim::kBodyInternals.end()));
  bool has_gyroscope = false;
  plant.sensors = read_sensors(root, plant, [&](const Node& node, SensorSection& sensor) {
    read_instrument_or_formula(node, plant, sensor);
    sensor.model.bias_is_truth = sensor.type == kGyroscope && !std::exchange(has_gyroscope, true);
  });
}

std::vector<sim::MountedInstrument> instruments_of(const std::vector<SensorSection>& sensors) {
  std::vector<sim::MountedInstrument> instruments;
  for (const SensorSection& sensor : sensors) {
    if (sensor.mounted && !sensor.reads) instruments.push_back(*sensor.mounted);
  }
  return instruments;
}

void read_vector3(const Node& object, std::string_view key, Eigen::Vector3d& vector) {
  if (const auto node = object.find(key)) vector = read_matrix(*node, 3, 1);
}

}  // namespace hil
