#pragma once

#include "hil/allan/readings.hpp"

namespace hil::allan {

struct Span {
  double from_s = 0;
  double to_s = 0;
};

/// The step to which an axis is rounded, or zero where it shows none.
double resolution_of(const std::deque<float>& axis);

/// The long spans in which no sensor moved, in order. An IMU decides alone, where there is one.
std::vector<Span> find_rest(std::span<const Readings> sensors);

}  // namespace hil::allan
