#pragma once

#include <array>
#include <cstddef>

namespace hil::links {

/// Fits the offset and the rate of a target's clock to the run's time. Times are in seconds.
///
/// A message can arrive late but never early, so the points (arrival, stamp − arrival) lie on or
/// below the true line. The fit is the line above all recent points that is lowest at their middle,
/// which is an edge of their convex hull. It cannot show a delay that all messages share.
class ClockFit {
 public:
  /// A point over `resolution_s` above the line shows that the earlier ones were all late. Those
  /// that are older than `memory_s` are forgotten.
  ClockFit(double resolution_s, double memory_s)
      : resolution_s_(resolution_s), longest_block_s_(memory_s / kMostPoints) {}

  void add(double stamp_s, double now_s);
  void clear() { count_ = 0; }
  bool is_empty() const { return count_ == 0; }

  /// These two are the inverses of each other. It must not be empty.
  double stamp_at(double time_s) const { return time_s + offset_at(time_s); }
  double time_of(double stamp_s) const;

  /// The clock's rate less one. It is negative for a slow clock.
  double drift() const { return drift_; }

  /// Whether the points lie along a sloping line, as neither jitter nor a step in the delay does.
  bool shows_drift() const;

 private:
  struct Point {
    double time_s;
    double offset_s;
  };

  static constexpr std::size_t kMostPoints = 64;

  double offset_at(double time_s) const {
    return pivot_.offset_s + drift_ * (time_s - pivot_.time_s);
  }
  double height_of(const Point& point) const { return point.offset_s - offset_at(point.time_s); }
  double slope_of_hull() const;

  double resolution_s_;
  double longest_block_s_;
  std::array<Point, kMostPoints> points_{};  // The least delayed of each block of time, in order.
  std::size_t count_ = 0;
  double block_end_s_ = 0;
  double last_s_ = 0;
  Point pivot_{};  // A point on the line.
  double drift_ = 0;
};

}  // namespace hil::links
