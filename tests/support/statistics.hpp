#pragma once

#include <cmath>
#include <numeric>
#include <vector>

namespace hil::test {

inline double mean_of(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

/// The mean of a[k]·b[k + lag].
inline double mean_product(const std::vector<double>& a, const std::vector<double>& b,
                           int lag = 0) {
  return std::inner_product(b.begin() + lag, b.end(), a.begin(), 0.0) /
         static_cast<double>(std::ssize(b) - lag);
}

inline double mean_square(const std::vector<double>& values) {
  return mean_product(values, values);
}

}  // namespace hil::test
