#pragma once

#include <cstdint>
#include <span>

namespace hil::sim {

/// Where a plant writes one sample. The spans have the sizes that its scenario declares.
struct PlantSample {
  std::uint64_t index = 0;
  double time_s = 0;           ///< index / rate. A plant with times of its own replaces it.
  std::span<double> truth;     ///< NaN where it is not known.
  std::span<double> inputs;    ///< What drives the plant from now to the next sample.
  std::span<double> readings;  ///< What each sensor would read if it were perfect; NaN for none.
};

/// The system whose state is estimated. Implement this to bring one of your own.
class Plant {
 public:
  virtual ~Plant() = default;

  /// Fills in the sample, and moves on to the next. It is called on the timing thread, so it
  /// should not allocate or wait. Throws PlantError where it cannot go on.
  virtual void step(PlantSample& sample) = 0;
};

}  // namespace hil::sim
