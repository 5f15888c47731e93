#pragma once

#include <array>

#include "hil/scoring/metrics.hpp"

namespace hil {

/// The size of a series of residuals, and whether it is white noise.
class SeriesScore {
 public:
  void add(double value);

  /// Its mean, rms, max_abs, autocorrelation and whiteness. An empty series has none.
  void report(const std::string& prefix, Metrics& metrics) const;

 private:
  static constexpr std::size_t kLags = 20;
  using ByLag = std::array<double, kLags>;

  double whiteness() const;
  double chance_of_signs() const;

  double count_ = 0;
  double sum_ = 0;
  double squares_ = 0;
  double largest_ = 0;
  double positives_ = 0;
  double runs_ = 0;  // Of values with one sign.
  ByLag earlier_{};  // The newest first.
  ByLag products_{};
  ByLag squared_products_{};
};

}  // namespace hil
