#include <algorithm>
#include <array>
#include <fstream>

#include "adapters/links/transports/ports.hpp"

namespace hil::links {
namespace {

/// Bridges to a real UART that appear as ttyACM, by the start of VENDOR:PRODUCT.
constexpr std::array kUartBridges{
    "0451:bef",   // TI XDS110
    "0483:37",    // ST-Link
    "04b4:0008",  // The ZedBoard's CY7C64225
    "04d8:00d",   // Microchip MCP2200 and MCP2221
    "0d28:0204",  // DAPLink
    "1366:",      // J-Link
    "1a86:55",    // WCH CH343 and CH9102
    "2341:0001",  // Arduino Uno
    "2341:0010",  // Arduino Mega 2560
    "2341:003d",  // Arduino Due's programming port
    "2341:004",   // Arduino Uno R3 and Mega 2560 R3
    "2e8a:000c",  // Raspberry Pi Debug Probe
};

std::string terminal_name_of(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::weakly_canonical(path, ignored).filename();
}

template <typename Value>
Value first_word_of(const std::filesystem::path& file) {
  Value value{};
  std::ifstream(file) >> value;
  return value;
}

}  // namespace

bool is_native_usb(const std::filesystem::path& path, const std::filesystem::path& terminals) {
  const std::string name = terminal_name_of(path);
  if (name.starts_with("ttyGS")) return true;
  const std::filesystem::path device = terminals / name / "device/..";
  const auto vendor = first_word_of<std::string>(device / "idVendor");
  if (!name.starts_with("ttyACM") || vendor.empty()) return false;
  const std::string id = vendor + ':' + first_word_of<std::string>(device / "idProduct");
  return std::ranges::none_of(kUartBridges,
                              [&](const char* start) { return id.starts_with(start); });
}

std::optional<std::filesystem::path> slow_latency_timer(const std::filesystem::path& path,
                                                        const std::filesystem::path& terminals) {
  const std::filesystem::path file = terminals / terminal_name_of(path) / "device/latency_timer";
  return first_word_of<int>(file) > 2 ? std::optional(file) : std::nullopt;
}

}  // namespace hil::links
