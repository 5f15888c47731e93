#pragma once

#include "estimator/filters/navigation/aid.hpp"
#include "estimator/filters/navigation/settings.hpp"
#include "hil/scenario/plants/catalogue.hpp"

// What the navigation filter assumes of its sensors, unless it is told otherwise. A simulated
// sensor is as the scenario states. A replayed one is at least as poor as a consumer part.
namespace hil {

filters::NavigationSettings<double> assumed_settings(const PlantSection& plant,
                                                     const SensorSection& gyroscope,
                                                     const SensorSection& accelerometer);

/// A GNSS receiver gives two, its velocity first. An inertial sensor gives none.
std::vector<filters::Aid<double>> assumed_aids(const PlantSection& plant,
                                               const SensorSection& sensor);

/// For a vehicle that is declared to have wheels.
filters::Aid<double> assumed_wheels();

}  // namespace hil
