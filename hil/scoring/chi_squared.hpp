#pragma once

namespace hil {

/// The value that a χ² variable stays under with the given probability, for `degrees` > 0.
double chi_squared_quantile(double probability, double degrees);

}  // namespace hil
