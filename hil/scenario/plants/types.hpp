#pragma once

#include "hil/scenario/keys.hpp"
#include "hil/scenario/plants/catalogue.hpp"

namespace hil {

/// What a plant needs from outside the scenario's text.
struct PlantFiles {
  std::filesystem::path folder;  ///< Where relative paths start.
  std::shared_ptr<const Fmu> fmu;
};

struct PlantType {
  std::string_view name;
  Keys keys;         ///< Beside "type".
  Keys sensor_keys;  ///< Beside those of every sensor.
  /// The keys of the plant and its sensors have been checked.
  PlantSection (*read)(const Node& root, const PlantFiles& files);
};

const std::vector<PlantType>& plant_types();

}  // namespace hil
