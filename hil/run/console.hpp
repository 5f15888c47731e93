#pragma once

#include <mutex>
#include <utility>

#include "hil/recording/message_codec.hpp"

namespace hil {

/// Hands what the target prints from the timing thread to the recorder's.
class Console {
 public:
  /// These two are for the timing thread.
  void set_time(double time_s) { time_s_ = time_s; }

  void add(std::string_view text) {
    const std::scoped_lock lock(mutex_);
    if (lines_.size() < kMostWaiting) lines_.push_back({time_s_, std::string(text)});
  }

  std::vector<ConsoleLine> take() {
    const std::scoped_lock lock(mutex_);
    return std::exchange(lines_, {});
  }

 private:
  /// Bounds the memory that a target can use up by flooding the link.
  static constexpr std::size_t kMostWaiting = 100'000;

  double time_s_ = 0;
  std::mutex mutex_;
  std::vector<ConsoleLine> lines_;
};

}  // namespace hil
