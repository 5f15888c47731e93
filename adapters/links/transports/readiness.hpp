#pragma once

#include <span>

#include "adapters/links/clock.hpp"

namespace hil::links {

inline constexpr int kNoDescriptor = -1;

/// Sleeps until `readable` can be read, `writable` can be written, the deadline passes or a signal
/// comes. Asio's timers would do the same, at the cost of further system calls for each sample.
void await_readiness(int readable, int writable, Clock::time_point deadline);

/// The same until any of up to kMostAwaited descriptors can be read.
inline constexpr std::size_t kMostAwaited = 8;
void await_readiness(std::span<const int> readable, Clock::time_point deadline);

}  // namespace hil::links
