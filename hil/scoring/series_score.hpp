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

  /// Of terms that have a mean of zero in white noise, whatever came before each.
  struct Sum {
    double terms = 0;
    double squares = 0;

    void add(double term);
    double chi_squared() const { return terms * terms / squares; }
  };

  void add_bounded(double value);
  double whiteness() const;

  double count_ = 0;
  double largest_ = 0;
  Sum values_;
  std::array<double, kLags> earlier_{};  // The newest first.
  std::array<Sum, kLags> products_{};
  std::array<Sum, kLags + 1> bounded_{};  // Times the sign at each lag, and then alone.
};

}  // namespace hil
