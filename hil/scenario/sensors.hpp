#pragma once

#include <functional>
#include <memory>

#include <Eigen/Core>

#include "hil/json/node.hpp"
#include "plant_sim/channels/units.hpp"
#include "plant_sim/instruments.hpp"
#include "plant_sim/sensor_model.hpp"

namespace hil {

namespace models {
struct Expression;
}
struct PlantSection;

inline constexpr std::string_view kGyroscope = "gyroscope";
inline constexpr std::string_view kAccelerometer = "accelerometer";
inline constexpr std::string_view kMagnetometer = "magnetometer";

struct SensorSection {
  sim::SensorModel model;
  double rate_hz = 0;                               ///< Its own, or else the scenario's.
  std::string type;                                 ///< Such as one of the three above, or empty.
  Eigen::MatrixXd C;                                ///< Empty unless the plant is linear.
  Eigen::MatrixXd R;                                ///< Zero where no noise is given.
  std::optional<sim::Dimension> dimension{};        ///< Of one with no type, where its unit tells.
  std::optional<sim::MountedInstrument> mounted{};  ///< Of one that has a type.
  std::shared_ptr<const std::vector<models::Expression>> reads{};  ///< Where its model has them.
};

/// The standard deviation of each axis.
inline Eigen::VectorXd sigmas_of(const SensorSection& sensor) {
  return sensor.R.diagonal().cwiseSqrt();
}

/// Reads what a sensor measures, which depends on the plant, and so sets its size. It also
/// sets the rate of a sensor that the plant does not read at each sample.
using ReadMeasurand = std::function<void(const Node&, SensorSection&)>;

/// For a sensor whose "reads" the plant does not work out itself.
void read_formula(const Node& node, const PlantSection& plant, SensorSection& sensor);

/// The scenario's "sensors", whose keys have been checked. The plant has its rate and formulas.
std::vector<SensorSection> read_sensors(const Node& root, const PlantSection& plant,
                                        const ReadMeasurand& read_measurand);

// Released names.
std::vector<SensorSection> read_sensors(const Node& root, double rate_hz,
                                        const ReadMeasurand& read_measurand);
// It first checks that each has only `measurand_keys` and the keys of every sensor.
std::vector<SensorSection> read_sensors(const Node& root, double rate_hz,
                                        const Words& measurand_keys,
                                        const ReadMeasurand& read_measurand);

}  // namespace hil
