#pragma once

#include "plant_sim/channels/units.hpp"

// Figures as a data sheet prints them, such as "0.014 °/s/√Hz", "175 µg/√Hz" or "0.5 %".
namespace hil::sim {

/// What a figure says of a sensor, which decides its unit.
enum class Figure {
  kLevel,    ///< In the sensor's own unit.
  kDensity,  ///< That unit for each √Hz.
  kWalk,     ///< That unit for each √s.
  kRatio,
};

/// Whether a number is followed by a word, as it never is in an expression.
bool is_quantity(std::string_view text);

/// In the bench's units. It gives nothing for a unit that is unknown, or that does not suit this
/// figure of a sensor of this dimension.
std::optional<double> parse_quantity(std::string_view text, Figure figure,
                                     std::optional<Dimension> dimension);

}  // namespace hil::sim
