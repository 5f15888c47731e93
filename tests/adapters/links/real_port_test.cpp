// libserialport is replaced by one that opens a pseudo-terminal, and notes what it is asked to do.
// scripts/test-drivers runs the real one, on Linux's own drivers.
#include <fcntl.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include <gmock/gmock.h>
#include <libserialport.h>

#include "adapters/links/address.hpp"
#include "adapters/links/transports/any_baud.hpp"
#include "adapters/links/transports/ports.hpp"
#include "tests/support/errors.hpp"
#include "tests/support/files.hpp"
#include "tests/support/terminals.hpp"

struct sp_port {
  int descriptor = -1;
};

namespace {

constexpr const char* kDevice = "/dev/null";  // Any character device that is no pseudo-terminal.
const hil::test::Terminal terminal;
std::vector<std::string> calls;

sp_return note(const std::string& what, int value) {
  calls.push_back(what + ' ' + std::to_string(value));
  return value == 7 ? SP_ERR_SUPP : SP_OK;
}

}  // namespace

// NOLINTBEGIN(readability-named-parameter, readability-non-const-parameter)
extern "C" {
sp_return sp_get_port_by_name(const char*, sp_port** port_ptr) {
  *port_ptr = new sp_port;
  return SP_OK;
}
sp_return sp_open(sp_port* port, sp_mode) {
  port->descriptor = open(terminal.path().c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK);
  return port->descriptor >= 0 ? SP_OK : SP_ERR_FAIL;
}
sp_return sp_get_port_handle(const sp_port* port, void* result_ptr) {
  *static_cast<int*>(result_ptr) = port->descriptor;
  return SP_OK;
}
sp_return sp_close(sp_port* port) {
  return close(port->descriptor) == 0 ? SP_OK : SP_ERR_FAIL;
}
void sp_free_port(sp_port* port) {
  delete port;
}
sp_return sp_flush(sp_port*, sp_buffer buffers) {
  return note("flush", buffers);
}
sp_return sp_set_bits(sp_port*, int bits) {
  return note("bits", bits);
}
sp_return sp_set_parity(sp_port*, sp_parity parity) {
  return note("parity", parity);
}
sp_return sp_set_stopbits(sp_port*, int stopbits) {
  return note("stop", stopbits);
}
sp_return sp_set_flowcontrol(sp_port*, sp_flowcontrol flowcontrol) {
  return note("flow", flowcontrol);
}
sp_return sp_set_baudrate(sp_port* port, int baudrate) {
  hil::links::set_any_baud(port->descriptor, std::min(baudrate, 1'000'000));
  return note("baud", baudrate);
}
sp_return sp_set_dtr(sp_port*, sp_dtr dtr) {
  return note("dtr", dtr);
}
sp_return sp_set_rts(sp_port*, sp_rts rts) {
  return note("rts", rts);
}

sp_return sp_list_ports(sp_port*** list_ptr) {
  static sp_port port;
  static std::array<sp_port*, 2> list{&port, nullptr};
  *list_ptr = list.data();
  return SP_OK;
}
void sp_free_port_list(sp_port**) {}
char* sp_get_port_name(const sp_port*) {
  return const_cast<char*>(kDevice);
}
char* sp_get_port_description(const sp_port*) {
  return const_cast<char*>("FT232R USB UART");
}
sp_return sp_get_port_usb_vid_pid(const sp_port*, int* usb_vid, int* usb_pid) {
  *usb_vid = 0x403;
  *usb_pid = 0x6001;
  return SP_OK;
}
}
// NOLINTEND(readability-named-parameter, readability-non-const-parameter)

namespace hil::links {
namespace {

using namespace testing;

std::unique_ptr<Transport> open_with(const std::string& options) {
  calls.clear();
  return route_to("serial:" + (kDevice + options)).open();
}

bool is_exclusive() {
  int exclusive = 0;
  const int descriptor = open(terminal.path().c_str(), O_RDWR | O_NOCTTY);
  if (descriptor < 0) return errno == EBUSY;
  ioctl(descriptor, TIOCGEXCL, &exclusive);
  close(descriptor);
  return exclusive != 0;
}

TEST(RealPort, IsSetToAnyBaudRateAndFlowControl) {
  const auto port = open_with("?baud=250000&flow=rtscts");
  EXPECT_THAT(calls, ElementsAre("bits 8", "parity 0", "stop 1", "flow 2", "baud 250000"));
  terminal.write("\r");
  EXPECT_THAT(port->read(Clock::now() + std::chrono::seconds(20)), ElementsAre('\r'));
  EXPECT_THAT(port->read(Clock::now()), IsEmpty());
}

TEST(RealPort, SetsAndClearsRtsCtsItself) {
  const auto is_on_with = [](const std::string& options) {
    const auto port = open_with(options);
    termios settings{};
    tcgetattr(port->descriptor(), &settings);
    return (settings.c_cflag & CRTSCTS) != 0;
  };
  EXPECT_TRUE(is_on_with("?flow=rtscts"));
  EXPECT_FALSE(is_on_with("?flow=none"));
}

TEST(UsbPort, IsNativeUnlessItIsAKnownBridge) {
  const test::ScratchFolder terminals;
  const auto is_native = [&](const std::string& name, const char* vendor, const char* product) {
    std::filesystem::create_directories(terminals / (name + "/device"));
    terminals.write(name + "/idVendor", vendor);
    terminals.write(name + "/idProduct", product);
    return is_native_usb("/dev/" + name, terminals.path());
  };
  EXPECT_TRUE(is_native("ttyACM90", "0483\n", "5740\n")) << "an STM32's own USB";
  EXPECT_FALSE(is_native("ttyACM91", "0483\n", "374b\n")) << "an ST-Link";
  EXPECT_FALSE(is_native("ttyUSB90", "0403\n", "6001\n"));

  terminals.write("ttyUSB90/device/latency_timer", "16\n");
  EXPECT_TRUE(slow_latency_timer("/dev/ttyUSB90", terminals.path()));
  terminals.write("ttyUSB90/device/latency_timer", "1\n");
  EXPECT_FALSE(slow_latency_timer("/dev/ttyUSB90", terminals.path()));
}

TEST(RealPort, PulsesOneLineWhileTheOtherIsLow) {
  const auto port = open_with("?rts=pulse&dtr=off");
  EXPECT_THAT(std::vector(calls.end() - 2, calls.end()), ElementsAre("dtr 0", "rts 0"));
}

TEST(RealPort, KeepsOthersOutAndLeavesTheFirstUsersLineAlone) {
  auto first = open_with("");
  EXPECT_TRUE(is_exclusive());
  EXPECT_THAT(test::message_of<LinkError>([] { open_with("?baud=9600"); }), HasSubstr("busy"));
  EXPECT_THAT(calls, IsEmpty());
  first.reset();
  EXPECT_FALSE(is_exclusive());
}

TEST(RealPort, SaysWhenItCannotTakeABaudRate) {
  EXPECT_THAT(test::message_of<LinkError>([] { open_with("?baud=7"); }),
              HasSubstr("cannot be set to 7 baud"));
  EXPECT_THAT(test::message_of<LinkError>([] { open_with("?baud=2000000"); }),
              HasSubstr("cannot be set to 2000000 baud"))
      << "the driver took a lower one";
}

TEST(RealPort, IsListedWithItsStableName) {
  const test::ScratchFolder links;
  std::filesystem::create_symlink(kDevice, links / "usb-FTDI-if00");
  EXPECT_THAT(list_ports(links.path()), ElementsAre(FieldsAre(kDevice, links / "usb-FTDI-if00",
                                                              "FT232R USB UART", "0403:6001", _)));
}

}  // namespace
}  // namespace hil::links
