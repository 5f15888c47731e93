#pragma once

#include <algorithm>

namespace hil::filters {

/// A first-order low-pass filter for uneven steps. It begins as the plain mean of what it has seen,
/// so the first value weighs no more than any other.
template <typename Scalar, typename Value = Scalar>
class LowPass {
 public:
  LowPass(Scalar time_constant_s, const Value& initial)
      : value_(initial), time_constant_s_(time_constant_s) {}

  const Value& add(const Value& value, Scalar dt) {
    const Scalar span_s = memory_s_ + dt;
    if (span_s > Scalar(0)) value_ += (value - value_) * (dt / span_s);
    memory_s_ = std::min(span_s, time_constant_s_);
    return value_;
  }

  const Value& value() const { return value_; }
  void reset(const Value& value) { value_ = value; }
  void forget() { memory_s_ = Scalar(0); }

 private:
  Value value_;
  Scalar time_constant_s_;
  Scalar memory_s_{0};
};

}  // namespace hil::filters
