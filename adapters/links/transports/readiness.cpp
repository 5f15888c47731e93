#include "adapters/links/transports/readiness.hpp"

#include <poll.h>

#include <array>

namespace hil::links {
namespace {

void poll_until(std::span<pollfd> descriptors, Clock::time_point deadline) {
  const Clock::duration left = deadline - Clock::now();
  if (left <= Clock::duration::zero()) return;
  const auto seconds = std::chrono::floor<std::chrono::seconds>(left);
  const timespec timeout{static_cast<time_t>(seconds.count()),
                         static_cast<long>(std::chrono::nanoseconds(left - seconds).count())};
  ::ppoll(descriptors.data(), descriptors.size(), &timeout, nullptr);
}

}  // namespace

void await_readiness(int readable, int writable, Clock::time_point deadline) {
  std::array<pollfd, 2> descriptors{{{readable, POLLIN, 0}, {writable, POLLOUT, 0}}};
  poll_until(descriptors, deadline);
}

void await_readiness(std::span<const int> readable, Clock::time_point deadline) {
  std::array<pollfd, kMostAwaited> descriptors{};
  for (std::size_t i = 0; i < readable.size(); ++i) descriptors.at(i) = {readable[i], POLLIN, 0};
  poll_until(std::span(descriptors).first(readable.size()), deadline);
}

}  // namespace hil::links
