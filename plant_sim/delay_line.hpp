#pragma once

#include <algorithm>
#include <span>

#include <boost/circular_buffer.hpp>

namespace hil::sim {

/// Holds each reading back until the first sample that is at least `delay_s` later.
class DelayLine {
 public:
  DelayLine(double delay_s, std::size_t axes, double sample_rate_hz)
      : delay_s_(delay_s),
        // Rounding in a time must not put a reading off by a whole sample.
        tolerance_s_(1e-3 / sample_rate_hz),
        // Twice the need, as a replay's rows may crowd together.
        queue_((static_cast<std::size_t>(2 * delay_s * sample_rate_hz) + 2) * (axes + 1)) {}

  double delay_s() const { return delay_s_; }

  /// When the reading that came out last was put in.
  double taken_s() const { return taken_s_; }

  void put(double time_s, std::span<const double> reading) {
    if (queue_.full()) queue_.set_capacity(2 * queue_.capacity());
    queue_.push_back(time_s + delay_s_);
    for (const double value : reading) queue_.push_back(value);
  }

  /// Gives whether a reading is due. Of several that are, it writes the newest.
  bool take(double time_s, std::span<double> reading) {
    bool any = false;
    while (!queue_.empty() && queue_.front() <= time_s + tolerance_s_) {
      taken_s_ = queue_.front() - delay_s_;
      std::copy_n(queue_.begin() + 1, reading.size(), reading.begin());
      queue_.erase_begin(reading.size() + 1);
      any = true;
    }
    return any;
  }

 private:
  double delay_s_;
  double tolerance_s_;
  double taken_s_ = 0;
  boost::circular_buffer<double> queue_;  // For each reading: when it is due, then its values.
};

}  // namespace hil::sim
