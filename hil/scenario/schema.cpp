#include <fmt/format.h>

#include "hil/json/schema_writer.hpp"
#include "hil/scenario/plants/types.hpp"

namespace hil {

std::string scenario_schema() {
  SchemaWriter writer;
  Json schema{{"$schema", "http://json-schema.org/draft-07/schema#"},
              {"title", "A scenario for hil"},
              {"description", "hil itself checks more: sizes, names, and which keys go together."}};
  schema.update(writer.schema_of(scenario_keys()));

  // The keys of a sensor depend on the type of the plant.
  Json any_sensor = Json::array();
  for (const PlantType& type : plant_types()) {
    any_sensor.push_back(writer.define(fmt::format("sensor.{}", type.name),
                                       writer.schema_of(common_sensor_keys() + type.sensor_keys)));
    Json rule;
    rule["if"] = {{"required", {"plant"}},
                  {"properties", {{"plant", SchemaWriter::has_type(type.name)}}}};
    rule["then"]["properties"]["sensors"]["items"] = any_sensor.back();
    schema["allOf"].push_back(std::move(rule));
  }
  schema["properties"]["sensors"]["items"] = {{"anyOf", any_sensor}};
  schema["definitions"] = writer.definitions();
  return pretty(schema);
}

}  // namespace hil
