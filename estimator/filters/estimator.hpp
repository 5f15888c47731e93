#pragma once

#include <cstdint>
#include <optional>

namespace hil::filters {

/// Every link carries time in whole microseconds, and every target converts it alike.
constexpr double seconds_from_us(std::int64_t microseconds) {
  return static_cast<double>(microseconds) / 1e6;
}

/// One sample, as a target sees it. The pointers last for the step.
struct Sample {
  std::uint32_t periods = 0;  ///< Since the last step: 1, more after a loss, and 0 at the start.
  double time_s = 0;
  double dt_s = 0;                   ///< Since the last step, and 0 at the first.
  std::uint32_t present = 0;         ///< Bit i: sensor i has a reading.
  const double* readings = nullptr;  ///< Each sensor has its fixed place; NaN where absent.
  const double* inputs = nullptr;    ///< What drives the plant from now to the next sample.

  bool has(int sensor) const { return ((present >> sensor) & 1U) != 0; }
};

/// Where an estimator puts its answer. Only the outputs are required.
struct Estimate {
  double* outputs = nullptr;

  /// Room for the lower triangle, row by row, of the covariance of the outputs; null where none is
  /// wanted. It may cover just the first outputs. A quaternion counts as three rows: the rotation
  /// error in the world frame.
  double* covariance = nullptr;
  int covariance_rows = 0;

  double nis = 0;
  int nis_degrees = 0;  ///< How many readings went into the NIS.
  std::optional<double> log_likelihood;
  std::optional<std::uint32_t> health;  ///< Bit i: sensor i is distrusted.
};

/// An estimator as the bench runs it. Implement this to test one of your own in-process.
class Estimator {
 public:
  virtual ~Estimator() = default;
  virtual void step(const Sample& sample, Estimate& estimate) = 0;
};

}  // namespace hil::filters
