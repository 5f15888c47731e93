#pragma once

#include <algorithm>

#include "plant_sim/signals.hpp"

namespace hil::sim {

/// The integral over time of numbers that may vary, by the trapezoidal rule. It turns a frequency
/// into a phase, or a rate into an offset. `Rate` is Varying, or another Integral.
template <typename Rate = Varying>
class Integral {
 public:
  explicit Integral(Rate rate)
      : rate_(std::move(rate)), last_(rate_.values()), sums_(last_.size()) {}

  void restart() {
    has_begun_ = false;
    last_s_ = 0;
    std::ranges::fill(sums_, 0);
    if constexpr (!std::is_same_v<Rate, Varying>) rate_.restart();
  }

  /// The time counts from the start, or from the last restart.
  void follow(double time_s, std::span<const double> observed) {
    if constexpr (std::is_same_v<Rate, Varying>) {
      rate_.follow(observed);
    } else {
      rate_.follow(time_s, observed);
    }
    for (std::size_t i = 0; i < sums_.size(); ++i) {
      const double rate = rate_.values()[i];
      const double mean = has_begun_ ? (last_[i] + rate) / 2 : rate;
      // A constant rate needs no sum, and so gathers no rounding.
      sums_[i] = rate_.is_constant() ? rate * time_s : sums_[i] + mean * (time_s - last_s_);
      last_[i] = rate;
    }
    has_begun_ = true;
    last_s_ = time_s;
  }

  static bool is_constant() { return false; }
  const std::vector<double>& values() const { return sums_; }
  double operator[](std::size_t axis) const { return sums_[sums_.size() == 1 ? 0 : axis]; }

 private:
  Rate rate_;
  std::vector<double> last_;
  std::vector<double> sums_;
  bool has_begun_ = false;
  double last_s_ = 0;
};

}  // namespace hil::sim
