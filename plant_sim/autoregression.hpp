#pragma once

#include <vector>

namespace hil::sim {

/// Colours white noise r: d[k] = a₁·d[k−1] + … + aₚ·d[k−p] + gain·r[k], starting from rest.
/// With no coefficients and unit gain it passes r as it is.
class Autoregression {
 public:
  explicit Autoregression(std::vector<double> coefficients = {}, double gain = 1);

  double next(double r);

  /// Whether d has a finite steady variance.
  bool is_stationary() const;

 private:
  std::vector<double> coefficients_;
  std::vector<double> history_;  // The newest first.
  double gain_;
};

}  // namespace hil::sim
