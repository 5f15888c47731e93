#pragma once

#include <algorithm>
#include <string>
#include <vector>

namespace hil::models {

/// A function that is linear between knots. The first and last segments go on beyond the ends, so
/// that a filter whose estimate strays there still sees a slope. A knot belongs to the segment on
/// its right.
struct Table {
  std::string name;
  std::vector<double> x;  ///< At least two, and rising.
  std::vector<double> y;

  std::size_t segment_of(double at) const {
    const auto inner = x.begin() + 1;
    return static_cast<std::size_t>(std::upper_bound(inner, x.end() - 1, at) - inner);
  }

  double slope_of(std::size_t i) const { return (y[i + 1] - y[i]) / (x[i + 1] - x[i]); }
  double slope(double at) const { return slope_of(segment_of(at)); }

  double value(double at) const {
    const std::size_t i = segment_of(at);
    return y[i] + slope_of(i) * (at - x[i]);
  }
};

/// A function of two arguments is three tables, and so needs no operation of its own. NAME.x and
/// NAME.y give the place of each argument among its knots. NAME gives the values, row by row.
inline std::string axis_name(const std::string& table, char axis) {
  return table + '.' + axis;
}

}  // namespace hil::models
