#pragma once

#include <map>
#include <memory>
#include <memory_resource>
#include <span>
#include <vector>

#include "adapters/links/clock.hpp"
#include "adapters/links/faults/link_fault_injector.hpp"

namespace hil::links {

/// Frames that wait for their time. Its memory is set aside at the start, and touched when needed.
class HeldFrames {
 public:
  /// Adds as many copies as the action asks for. Frames keep their order, but for one that is
  /// overtaken.
  void add(std::span<const std::uint8_t> frame, const FrameAction& action);

  Clock::time_point next_due() const {
    return frames_.empty() ? Clock::time_point::max() : frames_.begin()->first;
  }

  /// It lasts until the next call. It is empty where none is due.
  std::span<const std::uint8_t> take();

 private:
  using Frame = std::pmr::vector<std::uint8_t>;
  using Frames = std::pmr::multimap<Clock::time_point, Frame>;
  static constexpr std::size_t kRoom = 8 << 20;

  Frames::iterator hold(std::span<const std::uint8_t> frame, Clock::time_point due);

  std::unique_ptr<std::byte[]> room_ = std::make_unique_for_overwrite<std::byte[]>(kRoom);
  std::pmr::monotonic_buffer_resource arena_{room_.get(), kRoom};
  std::pmr::unsynchronized_pool_resource pool_{{0, 1 << 17}, &arena_};
  Frames frames_{&pool_};
  std::optional<Frames::iterator> overtaken_;
  Clock::time_point last_due_;
  Frame taken_{&pool_};
};

}  // namespace hil::links
