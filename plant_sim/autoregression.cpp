#include "plant_sim/autoregression.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace hil::sim {

Autoregression::Autoregression(std::vector<double> coefficients, double gain)
    : coefficients_(std::move(coefficients)), history_(coefficients_.size()), gain_(gain) {}

double Autoregression::next(double r) {
  const double d =
      std::inner_product(coefficients_.begin(), coefficients_.end(), history_.begin(), gain_ * r);
  if (!history_.empty()) {
    std::shift_right(history_.begin(), history_.end(), 1);
    history_.front() = d;
  }
  return d;
}

// Levinson's recursion, run backwards: each reflection coefficient must lie within (−1, 1).
bool Autoregression::is_stationary() const {
  std::vector<double> a = coefficients_;
  while (!a.empty()) {
    const double reflection = a.back();
    if (!(std::abs(reflection) < 1)) return false;
    a.pop_back();
    const std::vector<double> reversed(a.rbegin(), a.rend());
    for (std::size_t i = 0; i < a.size(); ++i) {
      a[i] = (a[i] + reflection * reversed[i]) / (1 - reflection * reflection);
    }
  }
  return true;
}

}  // namespace hil::sim
