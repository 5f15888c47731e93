#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

// What can be learnt of serial ports without opening them, which would reset many boards.
namespace hil::links {

struct PortFacts {
  std::string path;
  std::string stable_path;  ///< A link that keeps its name when the port is plugged in again.
  std::string description;
  std::string usb_id;    ///< VENDOR:PRODUCT
  std::string obstacle;  ///< Why it cannot be used now, and what to do; or empty.
};

std::vector<PortFacts> list_ports(const std::filesystem::path& stable_links = "/dev/serial/by-id");

bool is_pseudo_terminal(const std::filesystem::path& path);

/// Whether it is the USB port of the target's own chip, which has no UART and so no baud rate.
bool is_native_usb(const std::filesystem::path& path,
                   const std::filesystem::path& terminals = "/sys/class/tty");

/// The file that sets how long an FTDI adapter holds received bytes, if that is over 2 ms.
std::optional<std::filesystem::path> slow_latency_timer(
    const std::filesystem::path& path, const std::filesystem::path& terminals = "/sys/class/tty");

/// "minicom (process 123)" for each other process that has the device open, as far as they show.
std::string users_of(const std::filesystem::path& device);

/// What to do about a device that is in use, or that this user may not open.
std::string explain_busy(const std::filesystem::path& device);
std::string explain_no_permission(const std::filesystem::path& device);

}  // namespace hil::links
