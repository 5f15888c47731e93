#include "tests/benchmarks/bare_link.hpp"

#include <fcntl.h>
#include <netinet/in.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#include <csignal>
#include <thread>

#include "adapters/links/transports/kernel_stamper.hpp"
#include "adapters/links/transports/readiness.hpp"
#include "hil/run/quiet_phase.hpp"
#include "tests/benchmarks/contest.hpp"

namespace hil::bench {
namespace {

using links::Clock;
using Ends = std::array<links::Descriptor, 2>;
using Buffer = std::array<char, 4096>;

Ends joined_sockets() {
  Ends ends;
  std::array<sockaddr_in, 2> addresses{};
  for (std::size_t i = 0; i < 2; ++i) {
    ends[i] = links::Descriptor(::socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    const int room = 4 << 20;  // As hil asks for.
    ::setsockopt(ends[i].get(), SOL_SOCKET, SO_RCVBUF, &room, sizeof room);
    addresses[i] = {AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {}};
    auto* address = reinterpret_cast<sockaddr*>(&addresses[i]);
    socklen_t size = sizeof addresses[i];
    require(::bind(ends[i].get(), address, size) == 0 &&
                ::getsockname(ends[i].get(), address, &size) == 0,
            "no UDP socket is to be had");
  }
  for (std::size_t i = 0; i < 2; ++i) {
    require(::connect(ends[i].get(), reinterpret_cast<sockaddr*>(&addresses[1 - i]),
                      sizeof addresses[i]) == 0,
            "the sockets cannot be joined");
  }
  return ends;
}

/// The slave, and the master.
Ends ends_of_a_terminal() {
  constexpr int kFlags = O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC;
  links::Descriptor master(::posix_openpt(kFlags));
  require(::unlockpt(master.get()) == 0, "no pseudo-terminal is available");
  links::Descriptor slave(::open(::ptsname(master.get()), kFlags));
  termios settings{};
  ::tcgetattr(slave.get(), &settings);
  ::cfmakeraw(&settings);
  ::tcsetattr(slave.get(), TCSANOW, &settings);
  return {std::move(slave), std::move(master)};
}

/// Gives whether the whole message came in time.
bool take(int end, std::size_t size, Clock::time_point deadline, Buffer& buffer) {
  do {
    links::await_readiness(end, links::kNoDescriptor, deadline);
    size -= static_cast<std::size_t>(std::max<ssize_t>(::read(end, buffer.data(), size), 0));
  } while (size > 0 && Clock::now() < deadline);
  return size == 0;
}

/// As hil-target does on UDP, it sleeps in the read itself. That saves a system call.
void echo(int end, MessageSizes sizes) {
  ::fcntl(end, F_SETFL, 0);
  for (Buffer buffer{};; std::ignore = ::write(end, buffer.data(), sizes.reply)) {
    for (std::size_t left = sizes.request; left > 0;) {
      const ssize_t size = ::read(end, buffer.data(), left);
      if (size <= 0) return;
      left -= static_cast<std::size_t>(size);
    }
  }
}

}  // namespace

BareLink::BareLink(Kind kind, MessageSizes sizes) : sizes_(sizes) {
  Ends ends = kind == Kind::kUdp ? joined_sockets() : ends_of_a_terminal();
  ours_ = std::move(ends[0]);
  child_ = ::fork();
  require(child_ >= 0, "no process is to be had");
  if (child_ > 0) return;
  ::prctl(PR_SET_PDEATHSIG, SIGKILL);
  echo(ends[1].get(), sizes);
  ::_exit(0);
}

BareLink::~BareLink() {
  ::kill(child_, SIGKILL);
  ::waitpid(child_, nullptr, 0);
}

std::vector<double> BareLink::ping_pong(std::size_t count) const {
  Buffer buffer{};
  std::vector<double> cycles_us(count);
  // As the bench does, it sleeps in the read of a socket, and polls a terminal.
  const timeval limit{3, 0};
  const bool sleeps =
      ::setsockopt(ours_.get(), SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof limit) == 0 &&
      ::fcntl(ours_.get(), F_SETFL, 0) == 0;
  Clock::time_point sent = Clock::now();
  for (double& cycle_us : cycles_us) {
    std::ignore = ::write(ours_.get(), buffer.data(), sizes_.request);
    if (sleeps ? ::read(ours_.get(), buffer.data(), buffer.size()) <= 0
               : !take(ours_.get(), sizes_.reply, sent + std::chrono::seconds(3), buffer))
      throw std::runtime_error("the bare target is silent");
    const Clock::time_point before = std::exchange(sent, Clock::now());
    cycle_us = links::to_microseconds(sent - before);
  }
  return cycles_us;
}

Pacing BareLink::pace(double rate_hz, std::size_t count) const {
  constexpr std::chrono::microseconds kSpin(200);
  const links::KernelStamper stamper(ours_.get());
  stamper.stamp_departures();
  Buffer buffer{};
  std::vector<double> lateness_us(count);
  std::size_t answered = 0;
  const Clock::time_point began =
      QuietPhase(rate_hz, watch_for_interruptions()).next_from(Clock::now());
  for (std::size_t k = 0; k < count; ++k) {
    const Clock::time_point due = began + links::from_seconds(static_cast<double>(k) / rate_hz);
    do {
      if (answered == k && due - Clock::now() < kSpin) continue;
      answered += take(ours_.get(), sizes_.reply, due - kSpin, buffer);
      // The child may have been woken on this very core.
      if (answered < k && Clock::now() < due) std::this_thread::yield();
    } while (Clock::now() < due);
    const Clock::time_point sent = Clock::now();
    std::ignore = ::write(ours_.get(), buffer.data(), sizes_.request);
    lateness_us[k] = links::to_microseconds(stamper.departure_since(sent).value_or(sent) - due);
  }
  while (answered < count &&
         take(ours_.get(), sizes_.reply, Clock::now() + std::chrono::milliseconds(200), buffer))
    ++answered;
  return {1 - static_cast<double>(answered) / static_cast<double>(count),
          quantile_of(lateness_us, 0.5), quantile_of(lateness_us, 0.99)};
}

}  // namespace hil::bench
