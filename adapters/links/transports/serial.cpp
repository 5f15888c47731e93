#include <fcntl.h>
#include <sys/file.h>
#include <termios.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>

#include <fmt/core.h>
#include <libserialport.h>

#include "adapters/links/transports/stream.hpp"

namespace hil::links {
namespace {

/// libserialport opens real ports, at any baud rate. It refuses pseudo-terminals and symbolic
/// links, so links are resolved first, and pseudo-terminals are opened directly.
class SerialPort final : public Device {
 public:
  explicit SerialPort(SerialAddress address) : address_(std::move(address)) {}

  ~SerialPort() override {
    if (port_ != nullptr) {
      sp_close(port_);
      sp_free_port(port_);
    } else if (descriptor_ >= 0) {
      ::close(descriptor_);
    }
  }

  void open() {
    std::error_code error;
    const std::filesystem::path device = std::filesystem::canonical(address_.path, error);
    if (error) fail(error.message());
    if (!std::filesystem::is_character_file(device, error)) fail("this is not a serial port");
    if (device.parent_path() == "/dev/pts") {
      descriptor_ = ::open(device.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
      if (descriptor_ < 0) fail_with_errno();
    } else {
      open_real_port(device);
    }
    if (::flock(descriptor_, LOCK_EX | LOCK_NB) != 0) fail("another program is using the port");
    if (port_ != nullptr) set_line();
    make_raw();
  }

  int input() const override { return descriptor_; }
  int output() const override { return descriptor_; }
  Transport::Kind kind() const override { return Transport::Kind::kWire; }
  std::string name() const override { return fmt::format("serial:{}", address_.path); }
  std::string explain_end() override { return "has gone: it was unplugged, or closed"; }

  std::string advice() const override {
    return fmt::format("Check that the firmware is running, and that it uses {} baud.",
                       address_.baud);
  }

 private:
  void open_real_port(const std::filesystem::path& device) {
    if (sp_get_port_by_name(device.c_str(), &port_) != SP_OK) fail("this is not a serial port");
    if (sp_open(port_, SP_MODE_READ_WRITE) != SP_OK) fail_with_errno();
    sp_get_port_handle(port_, &descriptor_);
    ::fcntl(descriptor_, F_SETFD, FD_CLOEXEC);
  }

  void set_line() {
    if (sp_set_bits(port_, 8) != SP_OK || sp_set_parity(port_, SP_PARITY_NONE) != SP_OK ||
        sp_set_stopbits(port_, 1) != SP_OK ||
        sp_set_flowcontrol(port_, SP_FLOWCONTROL_NONE) != SP_OK ||
        sp_set_baudrate(port_, address_.baud) != SP_OK) {
      fail(fmt::format("the port cannot be set to {} baud, 8N1", address_.baud));
    }
  }

  /// This also sets VMIN to 1. At libserialport's 0, an empty read looks like the end of a file.
  void make_raw() {
    termios settings{};
    if (::tcgetattr(descriptor_, &settings) != 0) fail_with_errno();
    ::cfmakeraw(&settings);
    if (::tcsetattr(descriptor_, TCSANOW, &settings) != 0) fail_with_errno();
  }

  [[noreturn]] void fail_with_errno() const {
    if (errno == EACCES) fail("no permission. On Debian, join the group dialout and log in again");
    fail(std::strerror(errno));
  }

  [[noreturn]] void fail(std::string_view cause) const {
    throw LinkError(fmt::format("{}: {}", name(), cause));
  }

  SerialAddress address_;
  sp_port* port_ = nullptr;
  int descriptor_ = -1;
};

}  // namespace

std::unique_ptr<Transport> open_serial(const SerialAddress& address) {
  auto port = std::make_unique<SerialPort>(address);
  port->open();
  return stream_over(std::move(port));
}

}  // namespace hil::links
