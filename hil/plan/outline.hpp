#pragma once

#include <map>
#include <string>
#include <vector>

namespace hil {

/// How a run went over time, in so few numbers that its summary can carry them. Value i is for the
/// time from i to i + 1 steps, and is NaN where nothing was known.
struct Outline {
  using Series = std::map<std::string, std::vector<double>>;

  double step_s = 0;
  Series errors{};       ///< The RMS, by state. An orientation's is in radians.
  Series consistency{};  ///< The means of "nees" and "nis".
};

}  // namespace hil
