#pragma once

#include <array>
#include <cmath>

#include "plant_sim/random_stream.hpp"

namespace hil::sim {

/// Noise whose Allan deviation is 1, within 2%, from about 1 s to 2,000 s. It is the sum of
/// first-order Gauss-Markov processes of unit variance, each four times slower than the last.
class FlickerNoise {
 public:
  static constexpr std::array<double, 10> kCorrelationTimesS{0.0625, 0.25, 1,    4,    16,
                                                             64,     256,  1024, 4096, 16384};

  /// After an infinite step it has forgotten the past, which is how it starts.
  double next(double step_s, RandomStream& stream) {
    // Steps that differ only by the rounding of the times share their factors.
    if (!(std::abs(step_s / step_s_ - 1) < 1e-6)) prepare(step_s);
    double sum = 0;
    for (Process& one : processes_)
      sum += one.value = one.kept * one.value + one.fresh * stream.normal();
    return sum;
  }

 private:
  struct Process {
    double value = 0;
    double kept = 0;
    double fresh = 1;
  };

  void prepare(double step_s) {
    step_s_ = step_s;
    for (std::size_t i = 0; Process & one : processes_) {
      one.kept = std::exp(-step_s / kCorrelationTimesS[i++]);
      one.fresh = std::sqrt(1 - one.kept * one.kept);
    }
  }

  std::array<Process, kCorrelationTimesS.size()> processes_{};
  double step_s_ = HUGE_VAL;
};

}  // namespace hil::sim
