#include "hil/scenario/sensors.hpp"

#include "estimator/filters/configurable/limits.hpp"
#include "hil/scenario/equations.hpp"
#include "hil/scenario/formulas.hpp"
#include "hil/scenario/imperfections.hpp"
#include "hil/scenario/keys.hpp"
#include "hil/scenario/names.hpp"

namespace hil {

Keys common_sensor_keys() {
  return Keys{required({"name", shape::text()})} + imperfection_keys();
}

Key reads_key() {
  return {"reads", expressions_shape(), "An expression, or a list with one for each axis."};
}

void read_formula(const Node& node, const PlantSection& plant, SensorSection& sensor) {
  const auto reads =
      std::make_shared<const std::vector<models::Expression>>(read_expressions(node.at("reads")));
  sensor.model.size = reads->size();
  sensor.model.reads = plant.formulas->formula(*reads);
  sensor.reads = reads;
}

std::vector<SensorSection> read_sensors(const Node& root, const PlantSection& plant,
                                        const ReadMeasurand& read_measurand) {
  const Node list = root.at("sensors");
  const std::vector<Node> nodes = list.elements();
  if (nodes.empty() || nodes.size() > filters::kMaxSensors) list.fail("must have 1 to 32 sensors");

  std::vector<SensorSection> sensors;
  std::vector<std::string> names;
  std::size_t readings = 0;
  for (const Node& node : nodes) {
    SensorSection& sensor = sensors.emplace_back();
    sensor.model.name = node.at("name").text();
    add_name(sensor.model.name, node.at("name"), names);
    read_measurand(node, sensor);
    if (sensor.model.size <= kMostChannels) read_imperfections(node, plant, sensor);
    readings += sensor.model.size;
    if (readings > kMostChannels) list.fail("the sensors can have at most 255 readings in all");
  }
  return sensors;
}

}  // namespace hil
