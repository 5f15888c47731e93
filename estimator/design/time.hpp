#pragma once

#include <complex>

namespace hil::design {

enum class Time { kContinuous, kDiscrete };

/// How far a pole lies outside the stable region. It is negative inside.
inline double instability(std::complex<double> pole, Time time) {
  return time == Time::kContinuous ? pole.real() : std::abs(pole) - 1;
}

}  // namespace hil::design
