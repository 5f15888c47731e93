#include "adapters/links/port/held_frames.hpp"

#include <algorithm>
#include <utility>

namespace hil::links {

void HeldFrames::add(std::span<const std::uint8_t> frame, const FrameAction& action) {
  constexpr std::chrono::milliseconds kLongestWaitForTheNext(100);
  for (int i = 0; i < action.copies; ++i) {
    last_due_ = std::max(last_due_, Clock::now() + from_seconds(action.delay_s));
    if (action.is_overtaken && !overtaken_) {
      overtaken_ = hold(frame, last_due_ + kLongestWaitForTheNext);
      continue;
    }
    hold(frame, last_due_);
    if (!overtaken_) continue;
    auto node = frames_.extract(*std::exchange(overtaken_, std::nullopt));
    node.key() = last_due_;
    frames_.insert(std::move(node));
  }
}

std::span<const std::uint8_t> HeldFrames::take() {
  if (frames_.empty() || next_due() > Clock::now()) return {};
  if (overtaken_ == frames_.begin()) overtaken_.reset();
  taken_ = std::move(frames_.extract(frames_.begin()).mapped());
  return taken_;
}

HeldFrames::Frames::iterator HeldFrames::hold(std::span<const std::uint8_t> frame,
                                              Clock::time_point due) {
  return frames_.emplace(due, Frame(frame.begin(), frame.end(), &pool_));
}

}  // namespace hil::links
