#pragma once

#include <algorithm>

namespace hil {

/// Watches an error that has come back within its band, and gives the time since when it has stayed
/// there. Noise leaves a band briefly and barely, so it takes several answers to make a relapse.
class Settling {
 public:
  /// So many answers in a row within the band make a recovery.
  static constexpr int kCalmAnswers = 10;

  Settling(double since_s, double now_s) : since_s_(since_s), now_s_(now_s) {}

  /// `size` is the error as a multiple of what is still normal.
  void add(double time_s, double size, bool is_within_band) {
    // An answer weighs by its time, so that the slow noise of a fast filter is no relapse either.
    const double weight = std::min((time_s - now_s_) / kShortestRelapseS, 1.0 / 3 + 1e-9);
    now_s_ = time_s;
    alarm_ += weight * (size <= 1 ? -0.02 : std::max(0.1, size < 2 ? size - 1 : 1));
    alarm_ = std::clamp(alarm_, 0.0, 1.0);
    if (alarm_ == 1 && !has_relapsed()) calm_answers_ = 0;
    if (!has_relapsed()) return;
    if (!is_within_band) {
      calm_answers_ = 0;
    } else if (calm_answers_++ == 0) {
      since_s_ = time_s;
    }
    if (!has_relapsed()) alarm_ = 0.5;
  }

  bool has_relapsed() const { return calm_answers_ < kCalmAnswers; }

  /// Whether no answer has left the band of late.
  bool is_at_rest() const { return alarm_ == 0; }

  /// During a relapse it is the soonest that this can turn out to be.
  double since_s() const { return calm_answers_ > 0 ? since_s_ : now_s_; }

 private:
  static constexpr double kShortestRelapseS = 0.05;

  double since_s_;
  double now_s_;
  double alarm_ = 0;  // A leaky bucket, which is full at 1.
  int calm_answers_ = kCalmAnswers;
};

}  // namespace hil
