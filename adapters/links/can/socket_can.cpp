#include <linux/can.h>
#include <linux/can/raw.h>
#include <net/if.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include <fmt/format.h>

#include "adapters/links/can/can_bus.hpp"
#include "adapters/links/transports/descriptor.hpp"
#include "adapters/links/transports/readiness.hpp"

namespace hil::links {
namespace {

static_assert(kExtendedId == CAN_EFF_FLAG);

class SocketCan final : public CanBus {
 public:
  SocketCan(std::string interface, bool is_fd)
      : interface_(std::move(interface)),
        is_fd_(is_fd),
        socket_(::socket(PF_CAN, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, CAN_RAW)) {
    if (socket_.get() < 0) fail();
    ifreq request{};
    interface_.copy(request.ifr_name, IFNAMSIZ - 1);
    if (::ioctl(descriptor(), SIOCGIFMTU, &request) != 0) fail();
    if (is_fd && request.ifr_mtu < static_cast<int>(CANFD_MTU))
      throw LinkError(fmt::format("{}: the interface is not set up for CAN FD", name()));

    const int on = 1;
    if (is_fd && ::setsockopt(descriptor(), SOL_CAN_RAW, CAN_RAW_FD_FRAMES, &on, sizeof on) != 0)
      fail();
    sockaddr_can address{};
    address.can_family = AF_CAN;
    address.can_ifindex = static_cast<int>(::if_nametoindex(interface_.c_str()));
    if (::bind(descriptor(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0)
      fail();
  }

  bool send(const CanFrame& frame) override {
    canfd_frame raw{};  // A classic frame is the start of one.
    raw.can_id = frame.id;
    raw.len = static_cast<std::uint8_t>(can_length_for(frame.size));
    raw.flags = is_fd_ ? CANFD_BRS : 0;
    std::copy_n(frame.data.begin(), frame.size, raw.data);
    if (::write(descriptor(), &raw, is_fd_ ? CANFD_MTU : CAN_MTU) >= 0) return true;
    if (errno != ENOBUFS && errno != EAGAIN && errno != EINTR) fail();
    return false;
  }

  std::optional<CanFrame> receive(Clock::time_point deadline) override {
    for (bool has_waited = false;;) {
      canfd_frame raw{};
      if (::read(descriptor(), &raw, sizeof raw) > 0) {
        if ((raw.can_id & (CAN_RTR_FLAG | CAN_ERR_FLAG)) != 0) continue;
        CanFrame frame{raw.can_id, std::min<std::size_t>(raw.len, CanFrame::kFdBytes)};
        std::copy_n(raw.data, frame.size, frame.data.begin());
        return frame;
      }
      if (errno != EAGAIN && errno != EINTR) fail();
      if (std::exchange(has_waited, true) && Clock::now() >= deadline) return std::nullopt;
      await_readiness(descriptor(), kNoDescriptor, deadline);
    }
  }

  int descriptor() const override { return socket_.get(); }
  std::string name() const override { return "can:" + interface_; }

  std::string advice() const override {
    return fmt::format(
        "Check the bit rate, the termination and the identifiers: `candump -e {},0:0,#FFFFFFFF` "
        "shows the frames and the errors.",
        interface_);
  }

 private:
  [[noreturn]] void fail() const {
    std::string cause = std::strerror(errno);
    if (errno == EAFNOSUPPORT || errno == EPROTONOSUPPORT)
      cause = "this kernel has no SocketCAN. Try `sudo modprobe can_raw`";
    if (errno == ENODEV) cause = "there is no such CAN interface. `ip link` lists those there are";
    if (errno == ENETDOWN)
      cause =
          fmt::format("the interface is down. Use `sudo ip link set {} up type can bitrate 500000`",
                      interface_);
    throw LinkError(fmt::format("{}: {}", name(), cause));
  }

  std::string interface_;
  bool is_fd_;
  Descriptor socket_;
};

}  // namespace

std::unique_ptr<CanBus> open_socket_can(const std::string& interface, bool is_fd) {
  return std::make_unique<SocketCan>(interface, is_fd);
}

}  // namespace hil::links
