#include "hil/allan/deviation.hpp"

#include <algorithm>
#include <cmath>
#include <future>
#include <numeric>
#include <utility>

#include "hil/scoring/chi_squared.hpp"

namespace hil::allan {
namespace {

/// Readings that follow each other, after a gap that is infinite where there was motion.
struct Stretch {
  std::size_t first = 0;
  std::size_t end = 0;
  double gap_s = 0;
};

std::vector<Stretch> stretches_of(const Readings& sensor, std::span<const Span> rest) {
  constexpr double kShortestGap = 10;  // Periods. Readings may come in bursts.
  const double period_s = 1 / sensor.rate_hz();
  std::vector<Stretch> stretches;
  double time_s = 0;
  auto span = rest.begin();
  const Span* last_span = nullptr;
  for (std::size_t i = 0; const double step_s : sensor.steps_s) {
    time_s += step_s;
    while (span != rest.end() && time_s > span->to_s) ++span;
    if (span == rest.end()) break;
    if (time_s >= span->from_s) {
      const bool is_new = std::exchange(last_span, &*span) != &*span;
      if (is_new || step_s > kShortestGap * period_s)
        stretches.push_back({i, i, is_new ? HUGE_VAL : step_s});
      stretches.back().end = i + 1;
    }
    ++i;
  }
  return stretches;
}

std::vector<Stretch> joined(std::span<const Stretch> stretches, double tau_s) {
  std::vector<Stretch> pieces;
  for (const Stretch& stretch : stretches) {
    if (10 * stretch.gap_s > tau_s) pieces.push_back(stretch);
    pieces.back().end = stretch.end;
  }
  return pieces;
}

/// Table 5, for the colour of noise that the curve's slope shows. N counts the sums, which are one
/// more than the readings.
double degrees_of(double N, double m, double slope) {
  if (slope < -0.5) return (3 * (N - 1) / (2 * m) - 2 * (N - 2) / N) * 4 * m * m / (4 * m * m + 5);
  if (slope < 0.5)
    return m == 1 ? 2 * (N - 2) * (N - 2) / (2.3 * N - 4.9) : 5 * N * N / (4 * m * (N + 3 * m));
  return (N - 2) / m * ((N - 1) * (N - 1) - 3 * m * (N - 1) + 4 * m * m) / ((N - 3) * (N - 3));
}

/// Σ (xᵢ₊₂ₘ − 2·xᵢ₊ₘ + xᵢ)²
double sum_of_squares(const double* x, std::size_t m, std::size_t count) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t i = 0; i < count; ++i) {
    const double difference = x[i + 2 * m] - 2 * x[i + m] + x[i];
    sum += difference * difference;
  }
  return sum;
}

std::vector<std::size_t> averaging_factors(std::size_t most) {
  std::vector<std::size_t> factors;
  for (std::size_t m = 1; m <= most; m *= 2) factors.push_back(m);
  for (std::size_t m = 10; m <= most; m *= 10) factors.push_back(m);
  std::ranges::sort(factors);
  return factors;
}

void add_degrees(std::span<const Stretch> stretches, Curve& curve) {
  for (std::size_t i = 0; i < curve.size(); ++i) {
    const Point& before = curve[i - std::min<std::size_t>(i, 2)];
    const Point& after = curve[std::min(i + 1, curve.size() - 1)];
    const double slope =
        std::log(after.variance / before.variance) / std::log(after.tau_s / before.tau_s);
    Point& point = curve[i];
    for (const auto& [first, end, gap_s] : joined(stretches, point.tau_s)) {
      if (end - first < std::max<std::size_t>(2 * point.readings, 3)) continue;
      point.degrees +=
          degrees_of(static_cast<double>(end - first + 1), static_cast<double>(point.readings),
                     std::isfinite(slope) ? slope : -1);
    }
    point.degrees = std::max(point.degrees, 1.0);
  }
}

Curve curve_of(const std::deque<float>& axis, std::span<const Stretch> stretches, double rate_hz) {
  // Without the mean, the sums stay small enough to keep their digits.
  const double mean =
      std::accumulate(axis.begin(), axis.end(), 0.0) / static_cast<double>(axis.size());
  std::vector<double> sums{0};
  sums.reserve(axis.size() + 1);
  for (const float value : axis) sums.push_back(sums.back() + (value - mean));

  Curve curve;
  for (const std::size_t m : averaging_factors(axis.size() / 3)) {
    const double tau_s = static_cast<double>(m) / rate_hz;
    double squares = 0;
    std::size_t count = 0;
    for (const auto& [first, end, gap_s] : joined(stretches, tau_s)) {
      if (end - first < 2 * m) continue;
      squares += sum_of_squares(&sums[first], m, end - first - 2 * m + 1);
      count += end - first - 2 * m + 1;
    }
    if (count <= m) continue;
    curve.push_back({m, tau_s, squares / (2 * static_cast<double>(count) * std::pow(m, 2))});
  }
  add_degrees(stretches, curve);
  return curve;
}

}  // namespace

double Point::bound(double probability) const {
  return std::sqrt(variance * degrees / chi_squared_quantile(1 - probability, degrees));
}

std::vector<Curve> curves_of(const Readings& sensor, std::span<const Span> rest) {
  const std::vector<Stretch> stretches = stretches_of(sensor, rest);
  std::vector<Curve> curves(sensor.axes.size());
  // Two at a time, as each needs eight bytes for each reading.
  const auto work_from = [&](std::size_t first) {
    for (std::size_t i = first; i < curves.size(); i += 2)
      curves[i] = curve_of(sensor.axes[i], stretches, sensor.rate_hz());
  };
  std::future<void> odd = std::async(std::launch::async, work_from, 1);
  work_from(0);
  odd.get();
  return curves;
}

}  // namespace hil::allan
