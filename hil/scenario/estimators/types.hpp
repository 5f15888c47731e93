#pragma once

#include "hil/scenario/estimators/catalogue.hpp"
#include "hil/scenario/keys.hpp"

namespace hil {

struct EstimatorType {
  std::string_view name;
  Keys keys;  ///< Beside those of every estimator.
  /// The keys have been checked.
  void (*read)(const Node& node, const PlantSection& plant, EstimatorSection& estimator);
};

Keys common_estimator_keys();
Key precision_key();
Key gate_key();
Key gamma_key();
/// A value for all sensors, or one for each by its name.
Shape by_sensor_shape(const Shape& value);
/// "precision", and the noises and the start that a filter assumes.
Keys filter_keys();
/// Those, and the matrices of a linear model.
Keys linear_filter_keys();

/// What a protocol settles of an external estimator.
struct ImpliedKeys {
  std::vector<std::string> outputs{};  ///< Unless the estimator names its own.
  sim::Frames frames{};
  std::vector<std::string> geodetic_sensors{};
};

/// An external estimator. With no `written` one, it is made of what is implied alone, and errors
/// name the key "estimator" of `file`.
EstimatorSection read_external_estimator(const std::optional<Node>& written,
                                         const std::string& file, const PlantSection& plant,
                                         const ImpliedKeys& implied);
void read_external(const Node& node, const PlantSection& plant, const ImpliedKeys& implied,
                   EstimatorSection& estimator);

}  // namespace hil
