#pragma once

#include "hil/json/keys.hpp"

// Where each part of a scenario declares its keys. Each is defined beside the code that reads it.
namespace hil {

Keys scenario_keys();
Keys timing_keys();
Keys scoring_keys();
/// Those of "link" that describe a firmware's own messages.
Keys message_keys();
Shape message_field_shape();

Shape plant_shape();
Shape estimator_shape();
Shape fault_shape();
/// A function of time. A plain number is a constant.
Shape signal_shape();
Keys sine_keys();
/// A signal that is a column of a log.
inline constexpr std::string_view kLogSignal = "log";
Keys log_signal_keys();

/// A sensor's name and imperfections.
Keys common_sensor_keys();
/// What a sensor of a body measures, and where it is mounted.
Keys instrument_keys();

/// "inputs" of a simulated plant, and "states" and "angles".
Key inputs_key();
Keys state_keys();
/// An input that the target drives.
Keys command_keys();
/// G, Q and Q_psd; and those with A and B.
Keys process_noise_keys();
Keys linear_system_keys();
Key colour_key();
Keys equation_keys();
/// One expression, or a list with one for each axis.
Shape expressions_shape();
/// A sensor's "reads".
Key reads_key();

/// Those that a fault of any type has.
Keys trigger_keys();

/// The JSON schema, for editors.
std::string scenario_schema();

}  // namespace hil
