#pragma once

#include <array>
#include <optional>
#include <utility>

#include "adapters/links/faults/link_fault_injector.hpp"

namespace hil::links {

/// Asks the injector what becomes of each frame, for all the ports of one link.
class FrameFaults {
 public:
  enum class Draw {
    kEachFrame,   ///< A sample is one frame, which may be sent again with better luck.
    kEachSample,  ///< A sample is several frames, which share one action. So does its answer.
  };

  /// The injector may be null.
  FrameFaults(LinkFaultInjector* injector, Draw draw) : injector_(injector), draw_(draw) {}

  bool may_be_armed() const { return injector_ != nullptr; }
  bool is_armed() const { return injector_ != nullptr && injector_->is_armed(); }

  const FrameAction& action_for(Direction direction, std::uint64_t sample) {
    auto& [last_sample, action] = drawn_[static_cast<std::size_t>(direction)];
    if (std::exchange(last_sample, sample) != sample || draw_ == Draw::kEachFrame)
      action = injector_->action_for(direction, sample);
    const bool is_newest = sample == drawn_[static_cast<std::size_t>(Direction::kToTarget)].sample;
    if (is_newest && !action.arrives_in_turn()) has_hit_newest_ = true;
    return action;
  }

  /// Whether a fault has kept the newest sample, or its answer, from arriving whole and in turn.
  bool has_hit_newest() const { return has_hit_newest_; }
  bool take_hit() { return std::exchange(has_hit_newest_, false); }

 private:
  struct Drawn {
    std::optional<std::uint64_t> sample;
    FrameAction action;
  };

  LinkFaultInjector* injector_;
  Draw draw_;
  std::array<Drawn, 2> drawn_{};  // By direction.
  bool has_hit_newest_ = false;
};

}  // namespace hil::links
