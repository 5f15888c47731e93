#pragma once

#include <optional>
#include <string>

#include "hil/json/json.hpp"

namespace hil::tuning {

/// A number of a scenario that is tuned, and its range.
struct Knob {
  enum class Scale { kLinear, kLogarithmic, kWhole };

  std::string path;
  double low = 0;
  double high = 0;
  Scale scale = Scale::kLinear;

  /// From `low` at 0 to `high` at 1, with few enough digits to be read and typed.
  double at(double share) const;
  /// The inverse. A value outside the range gives the nearer end.
  double share_of(double value) const;
  std::string setting(double value) const;

  /// Nothing where the scenario leaves it to a default.
  std::optional<double> value_in(Json scenario) const;
};

/// PATH=LOW:HIGH[:log|:whole]. Throws InputError.
Knob parse_knob(const std::string& text);

}  // namespace hil::tuning
