#include "adapters/links/foreign/clock_fit.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace hil::links {
namespace {

/// An uncalibrated RC oscillator is off by a few percent.
constexpr double kLargestDrift = 0.05;

}  // namespace

void ClockFit::add(double stamp_s, double now_s) {
  if (now_s < last_s_ - resolution_s_) clear();
  if (!is_empty()) now_s = std::max(now_s, last_s_);
  const Point point{now_s, stamp_s - now_s};
  if (!is_empty() && height_of(point) > resolution_s_ + kLargestDrift * (now_s - last_s_)) clear();
  last_s_ = now_s;

  if (is_empty() || now_s > block_end_s_) {
    if (count_ == kMostPoints) std::shift_left(points_.begin(), points_.begin() + count_--, 1);
    points_[count_++] = point;
    // The first blocks are short, so that a drift is found before it adds up to a sample.
    block_end_s_ = now_s + std::min((now_s - points_[0].time_s) / 16, longest_block_s_);
  } else if (height_of(point) >= height_of(points_[count_ - 1])) {
    points_[count_ - 1] = point;
  } else {
    return;
  }
  drift_ = std::clamp(slope_of_hull(), -kLargestDrift, kLargestDrift);
  pivot_ = std::ranges::max(std::span(points_).first(count_), {},
                            [&](const Point& one) { return height_of(one); });
}

// Andrew's monotone chain gives the upper hull.
double ClockFit::slope_of_hull() const {
  const auto slope = [](const Point& from, const Point& to) {
    return (to.offset_s - from.offset_s) / (to.time_s - from.time_s);
  };
  std::array<Point, kMostPoints> hull{};
  std::size_t size = 0;
  for (const Point& point : std::span(points_).first(count_)) {
    while (size >= 2 && slope(hull[size - 2], hull[size - 1]) <= slope(hull[size - 1], point))
      --size;
    hull[size++] = point;
  }
  const double middle_s = (hull[0].time_s + hull[size - 1].time_s) / 2;
  for (std::size_t i = 1; i < size; ++i) {
    if (hull[i].time_s >= middle_s) return slope(hull[i - 1], hull[i]);
  }
  return 0;
}

// stamp = t + offset + drift·(t − pivot)
double ClockFit::time_of(double stamp_s) const {
  return pivot_.time_s + (stamp_s - pivot_.offset_s - pivot_.time_s) / (1 + drift_);
}

bool ClockFit::shows_drift() const {
  constexpr std::size_t kFewestPoints = 8;
  if (count_ < kFewestPoints || std::abs(drift_) >= kLargestDrift) return false;
  const std::span<const Point> points = std::span(points_).first(count_);
  const double moved_s = std::abs(drift_) * (points.back().time_s - points.front().time_s);
  const auto near = std::ranges::count_if(
      points, [&](const Point& point) { return height_of(point) > -moved_s / 4; });
  return moved_s > 0.8 * resolution_s_ && 10 * static_cast<std::size_t>(near) >= 9 * count_;
}

}  // namespace hil::links
