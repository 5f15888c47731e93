#include <fcntl.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <termios.h>

#include <cerrno>
#include <thread>

#include <fmt/format.h>

#include "adapters/links/transports/any_baud.hpp"
#include "adapters/links/transports/descriptor.hpp"
#include "adapters/links/transports/open_port.hpp"
#include "adapters/links/transports/ports.hpp"
#include "adapters/links/transports/stream.hpp"

namespace hil::links {
namespace {

void require_success(bool is_success) {
  if (!is_success) throw std::system_error(errno, std::system_category());
}

template <typename Change>
void change_terminal(int descriptor, const Change& change) {
  termios settings{};
  require_success(::tcgetattr(descriptor, &settings) == 0);
  change(settings);
  require_success(::tcsetattr(descriptor, TCSANOW, &settings) == 0);
}

/// Through termios alone, for a port that has no modem lines.
class TerminalPort final : public OpenPort {
 public:
  explicit TerminalPort(const std::filesystem::path& device)
      : is_pseudo_(is_pseudo_terminal(device)),
        descriptor_(::open(device.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)) {
    require_success(descriptor_.get() >= 0);
  }

  int descriptor() const override { return descriptor_.get(); }

  /// A USB gadget's port has no modem lines, and reports 9600 baud whatever it is set to.
  bool has_baud_rate() const override {
    int lines = 0;
    return is_pseudo_ || ::ioctl(descriptor(), TIOCMGET, &lines) == 0;
  }

  void set_line(int baud, const SerialOptions& options) override {
    const bool needs_lines =
        options.dtr != SerialOptions::Line::kOn || options.rts != SerialOptions::Line::kOn;
    if (needs_lines && !is_pseudo_) throw std::system_error(ENOTSUP, std::system_category());
    bool is_standard = false;
    change_terminal(descriptor(), [&](termios& settings) {
      is_standard = ::cfsetspeed(&settings, static_cast<speed_t>(baud)) == 0;
      settings.c_cflag = (settings.c_cflag & ~tcflag_t{CSTOPB}) | CLOCAL | CREAD;
    });
    require_success(is_standard || set_any_baud(descriptor(), baud));
  }

 private:
  bool is_pseudo_;
  Descriptor descriptor_;
};

std::unique_ptr<OpenPort> open_port(const std::filesystem::path& device) {
#ifndef HIL_WITHOUT_LIBSERIALPORT
  try {
    if (!is_pseudo_terminal(device)) return open_real_port(device);
  } catch (const std::system_error& error) {
    // libserialport refuses a port whose modem lines it cannot read, such as a USB gadget's.
    if (error.code().value() != ENOTTY && error.code().value() != EINVAL) throw;
  }
#endif
  return std::make_unique<TerminalPort>(device);
}

class SerialPort final : public Device {
 public:
  /// Throws std::system_error.
  SerialPort(const SerialAddress& address, const SerialOptions& options) : address_(address) {
    const std::filesystem::path device = std::filesystem::canonical(address.path);
    if (!std::filesystem::is_character_file(device))
      throw std::system_error(ENOTTY, std::system_category());
    port_ = open_port(device);
    require_success(::flock(port_->descriptor(), LOCK_EX | LOCK_NB) == 0);
    set_rts_cts(false);  // While the last user's is on, libserialport will not lower RTS.
    port_->set_line(address.baud, options);
    set_rts_cts(options.flow == SerialOptions::Flow::kRtsCts);
    // This also sets VMIN to 1. At libserialport's 0, an empty read looks like the end of a file.
    change_terminal(port_->descriptor(), [&](termios& settings) {
      ::cfmakeraw(&settings);
      settings.c_iflag &= ~tcflag_t{IXOFF};
      if (options.flow == SerialOptions::Flow::kXonXoff) settings.c_iflag |= IXON | IXOFF;
    });
    // A driver that cannot make the rate takes another, and reports success.
    if (port_->has_baud_rate()) require_baud(address.baud);
  }

  int input() const override { return port_->descriptor(); }
  int output() const override { return port_->descriptor(); }
  Transport::Kind kind() const override { return Transport::Kind::kWire; }
  std::string name() const override { return fmt::format("serial:{}", address_.path); }
  std::string explain_end() override { return "has gone: it was unplugged, or closed"; }

  std::string advice() const override {
    return fmt::format(
        "Check that the firmware is running, that TX and RX are crossed, and that it uses {} baud: "
        "`hil probe` tries others. An Arduino stays in its boot loader unless it is given "
        "?boot_s=2.",
        address_.baud);
  }

 private:
  /// libserialport 0.1.1 puts CRTSCTS among the input flags, where it does nothing.
  void set_rts_cts(bool is_on) const {
    change_terminal(port_->descriptor(), [&](termios& settings) {
      settings.c_iflag &= ~tcflag_t{CRTSCTS};
      settings.c_cflag = (settings.c_cflag & ~tcflag_t{CRTSCTS}) | (is_on ? CRTSCTS : 0);
    });
  }

  void require_baud(int baud) const {
    const int taken = baud_of(port_->descriptor());
    if (taken != 0 && std::abs(taken - baud) > baud / 20)
      throw std::system_error(EINVAL, std::system_category());
  }

  SerialAddress address_;
  std::unique_ptr<OpenPort> port_;
};

std::string explain_failure(const std::error_code& error, const SerialAddress& address) {
  std::error_code ignored;
  const std::filesystem::path device = std::filesystem::weakly_canonical(address.path, ignored);
  switch (error.value()) {
    case EACCES:
    case EPERM:
      return explain_no_permission(device);
    case EBUSY:
    case EWOULDBLOCK:
      return explain_busy(device);
    case ENOTTY:
      return "this is not a serial port";
    case ENOTSUP:
      return "dtr and rts cannot be set on this port";
    case EINVAL:
      return fmt::format("the port cannot be set to {} baud and 8N1 with these options",
                         address.baud);
    default:
      return error.message();
  }
}

}  // namespace

std::unique_ptr<Transport> open_serial(const SerialAddress& address) {
  return open_serial(address, {});
}

std::unique_ptr<Transport> open_serial(const SerialAddress& address, const SerialOptions& options) {
  const Clock::time_point deadline = Clock::now() + from_seconds(options.wait_s);
  for (bool has_waited = false;; has_waited = true) {
    try {
      auto port = std::make_unique<SerialPort>(address, options);
      std::this_thread::sleep_for(from_seconds(options.boot_s));
      return stream_over(std::move(port));
    } catch (const std::system_error& error) {
      // A port that has only just appeared may still lack its permissions, or be in udev's hands.
      const bool is_absent = error.code().value() == ENOENT;
      if (Clock::now() >= deadline || !(is_absent || has_waited)) {
        throw LinkError(
            fmt::format("serial:{}: {}{}", address.path, explain_failure(error.code(), address),
                        is_absent && has_waited ? ". `hil ports` lists those that are there" : ""));
      }
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
}

}  // namespace hil::links
