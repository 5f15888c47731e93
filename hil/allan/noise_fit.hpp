#pragma once

#include "hil/allan/deviation.hpp"

namespace hil::allan {

/// One axis's noise, in the terms of a sensor's keys. A term that does not show is zero.
struct NoiseModel {
  double white_psd = 0;
  double instability = 0;
  double wander = 0;
  double wander_s = 0;
  double walk = 0;

  double variance_at(double tau_s) const;
};

/// The most likely model for each axis of one sensor, with no more terms than the curves show.
std::vector<NoiseModel> fit_noise(std::span<const Curve> curves);

/// The same for a filter that knows only white noise and a random walk.
NoiseModel fit_white_and_walk(const Curve& curve);

/// A larger random walk, or a larger instability, would have shown in this curve.
double largest_hidden_walk(const Curve& curve);
double largest_hidden_instability(const Curve& curve);

}  // namespace hil::allan
