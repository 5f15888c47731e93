#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <optional>

namespace hil::links::mavlink {

/// Tells when lockstep must wait. An autopilot that is built for it takes its time from HIL_SENSOR,
/// and ends each of its steps with HIL_ACTUATOR_CONTROLS. A step may take several samples.
class LockstepGate {
 public:
  explicit LockstepGate(double period_s) : period_s_(period_s) {}

  /// It is engaged from a step on, until a step fails to come.
  bool is_engaged() const { return is_engaged_; }
  void disengage() { is_engaged_ = false; }
  bool has_seen_step() const { return last_step_s_.has_value(); }

  void add_sample() {
    ++samples_since_step_;
    samples_engaged_ = is_engaged_ ? samples_engaged_ + 1 : 0;
  }

  /// Samples that went before it was engaged may still be on their way, so a step can seem to end
  /// with a later sample than it does. A pause after each of the next ones lets that come right.
  bool is_settling() const {
    constexpr long long kPauses = 12;
    return samples_engaged_ < kPauses + samples_in_step();
  }

  void add_step(double stamp_s) {
    constexpr double kLongestStepS = 0.02;  // A longer gap is a pause.
    if (const double gap_s = stamp_s - last_step_s_.value_or(stamp_s);
        gap_s > 0 && gap_s <= kLongestStepS + period_s_ / 2)
      gaps_[steps_++ % gaps_.size()] = std::llround(gap_s / period_s_);
    last_step_s_ = stamp_s;
    samples_since_step_ = 0;
    is_engaged_ = true;
  }

  bool is_step_due() const { return samples_since_step_ >= samples_in_step(); }

 private:
  long long samples_in_step() const { return std::max(std::ranges::max(gaps_), 1LL); }

  double period_s_;
  bool is_engaged_ = false;
  std::optional<double> last_step_s_;
  std::array<long long, 8> gaps_{};  // Of the last steps, in samples.
  std::size_t steps_ = 0;
  long long samples_since_step_ = 0;
  long long samples_engaged_ = 0;
};

}  // namespace hil::links::mavlink
