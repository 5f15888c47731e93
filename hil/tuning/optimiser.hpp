#pragma once

#include <functional>
#include <vector>

namespace hil::tuning {

/// Each element is from 0 to 1.
using Point = std::vector<double>;

/// Gives a cost for each point, or infinity for a bad one. The points may be tried side by side.
using CostFunction = std::function<std::vector<double>(const std::vector<Point>&)>;

/// Looks for the least cost in the unit cube, until `remaining` gives no more trials or nothing new
/// is left to try. The same costs always lead to the same points, which is how a tuning resumes.
void minimise(const CostFunction& cost, const Point& start,
              const std::function<std::size_t()>& remaining);

}  // namespace hil::tuning
