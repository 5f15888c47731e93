#include "hil/scenario/plants/catalogue.hpp"

#include <cmath>

#include "hil/scenario/plants/types.hpp"

namespace hil {

// Each is in a file of its own.
PlantType equations_plant_type();
PlantType fmu_plant_type();
PlantType linear_plant_type(std::string_view name);
PlantType replay_type();
PlantType rigid_body_type();
PlantType vehicle_type();

namespace {

Keys keys_of(const PlantType& type) {
  return Keys{{"type", shape::text()}} + type.keys;
}

}  // namespace

const std::vector<PlantType>& plant_types() {
  static const std::vector<PlantType> types{
      linear_plant_type("continuous"),
      linear_plant_type("discrete"),
      equations_plant_type(),
      fmu_plant_type(),
      replay_type(),
      rigid_body_type(),
      vehicle_type(),
  };
  return types;
}

Shape plant_shape() {
  std::vector<KeysOfType> types;
  for (const PlantType& type : plant_types()) types.push_back({type.name, keys_of(type)});
  return shape::typed("plant", std::move(types));
}

std::vector<std::string> PlantSection::truth() const {
  std::vector<std::string> names = states;
  if (std::ranges::any_of(sensors, [](const auto& sensor) { return sensor.model.bias_is_truth; })) {
    names.insert(names.end(), kGyroBiasNames.begin(), kGyroBiasNames.end());
  }
  return names;
}

PlantSection read_plant(const Node& root, const std::filesystem::path& folder) {
  return read_plant(root, folder, nullptr);
}

PlantSection read_plant(const Node& root, const std::filesystem::path& folder,
                        const std::shared_ptr<const Fmu>& fmu) {
  const PlantType& type = root.at("plant").at("type").entry_of(plant_types());
  require_keys(root.at("plant"), keys_of(type));
  const Keys sensor_keys = common_sensor_keys() + type.sensor_keys;
  for (const Node& sensor : root.elements_at("sensors")) require_keys(sensor, sensor_keys);
  return type.read(root, {folder, fmu});
}

Keys timing_keys() {
  return {{"rate_hz", shape::within(kLowestRateHz, kHighestRateHz), "Samples in each second."},
          {"duration_s", shape::positive()}};
}

PlantSection read_timing(const Node& root) {
  PlantSection plant;
  require_limits(root, timing_keys());
  plant.rate_hz = root.at("rate_hz").number();
  const double duration_s = root.at("duration_s").within(0, kLongestRunS);
  plant.samples = static_cast<std::uint64_t>(std::llround(duration_s * plant.rate_hz));
  if (plant.samples == 0) root.fail_at("duration_s", "is too short for one sample");
  return plant;
}

}  // namespace hil
