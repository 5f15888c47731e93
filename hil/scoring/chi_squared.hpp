#pragma once

namespace hil {

/// The value that a χ² variable stays under with the given probability, for `degrees` > 0.
double chi_squared_quantile(double probability, double degrees);

/// The probability that it is above a finite value.
double chi_squared_tail(double value, double degrees);

}  // namespace hil
