#pragma once

#include <array>

#include "adapters/links/clock.hpp"
#include "adapters/links/messages.hpp"

namespace hil::links {

/// The times that the target was told of the recent samples. A fault may have changed them.
class SampleTimes {
 public:
  explicit SampleTimes(double rate_hz) : period_s_(1 / rate_hz) {}

  void add(const Sample& sample);

  /// With an epoch the run's time passes by the wall clock, and otherwise by the samples.
  void set_epoch(std::optional<Clock::time_point> epoch) { epoch_ = epoch; }
  double now_s() const;

  bool is_empty() const { return count_ == 0; }
  std::uint64_t newest() const { return newest_; }
  double newest_s() const { return newest_s_; }  ///< The true time.
  double period_s() const { return period_s_; }

  /// The sample whose time is nearest. Nothing for a time before all that are remembered.
  std::optional<std::uint64_t> find(double time_s) const;

  double told_s(std::uint64_t index) const { return told_s_[index % told_s_.size()]; }

 private:
  double period_s_;
  std::array<double, 4096> told_s_{};
  std::uint64_t count_ = 0;
  std::uint64_t newest_ = 0;
  double newest_s_ = 0;
  std::optional<Clock::time_point> epoch_;
};

}  // namespace hil::links
