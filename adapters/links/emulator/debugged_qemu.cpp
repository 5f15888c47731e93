#include "adapters/links/emulator/debugged_qemu.hpp"

#include <algorithm>
#include <random>

#include <fmt/format.h>

#include "adapters/links/emulator/qemu_process.hpp"

namespace hil::links {
namespace {

using debug::Image;

std::vector<std::string> timing_arguments(const DebuggedQemu& machine,
                                          const std::optional<Debugger::Driver>& driver) {
  if (!driver) return {"-icount", fmt::format("shift={}", machine.icount_shift)};
  // With sleep=off, emulated time depends on nothing but the instructions. But QEMU then skips to
  // its next timer at each breakpoint, and once more before an interrupt wakes the core. The
  // firmware would lose ticks. A network filter with no traffic adds a timer that keeps those skips
  // short.
  constexpr double kSkipsInPeriod = 10;
  constexpr double kLongestSkipUs = 500;  // Half of the usual tick.
  const double shift = std::round(std::log2(1e9 / machine.core_hz));
  const double interval_us =
      std::clamp(std::round(1e6 * driver->period_s / kSkipsInPeriod), 1.0, kLongestSkipUs);
  return {
      "-icount", fmt::format("shift={},sleep=off", shift),
      "-netdev", "hubport,id=idle,hubid=0",
      "-object", fmt::format("filter-buffer,id=timer,netdev=idle,interval={:.0f}", interval_us)};
}

/// As a chip's RAM is at power-up. What the image loads into RAM stays.
void fill_with_garbage(debug::Core& core, debug::Range ram, std::uint64_t seed) {
  constexpr std::uint32_t kMostOfSection = 256 << 10;  // From its end, where a stack starts.
  std::vector<debug::Range> ranges{ram};
  for (const Image::Section& section : core.image().sections()) {
    const bool is_loaded_in_place =
        !section.contents.empty() && section.load_address == section.start;
    const std::uint32_t size = std::min(section.size, kMostOfSection);
    if (section.is_writable && !is_loaded_in_place && !ram.contains(section.start) &&
        core.read_word(section.end() - size))
      ranges.push_back({section.end() - size, size});
  }
  std::mt19937_64 random(seed);
  for (const auto [start, size] : ranges) {
    debug::Buffer garbage(size);
    std::ranges::generate(garbage, [&] { return static_cast<std::uint8_t>(random()); });
    core.write(start, garbage);
  }
  for (const Image::Section& section : core.image().sections()) {
    if (ram.contains(section.load_address)) core.write(section.load_address, section.contents);
  }
}

std::unique_ptr<Transport> attach_to(const Qemu& qemu, const std::shared_ptr<Debugger>& debugger) {
  const auto detach = [debugger, own = debugger->attachments() + 1] {
    if (debugger->attachments() == own) debugger->detach();
  };
  // In real time the bench may spin on the very core that QEMU would be confined to.
  RunningQemu running = launch_qemu(qemu, {true, !debugger->settings().is_real_time, detach});
  debugger->attach(std::move(running.gdb));
  return std::move(running.uart);
}

}  // namespace

std::unique_ptr<Transport> start_debugged_qemu(const DebuggedQemu& machine,
                                               const std::shared_ptr<Debugger>& debugger) {
  Qemu plain = machine.qemu;
  std::ranges::copy(timing_arguments(machine, debugger->driver()),
                    std::back_inserter(plain.arguments));
  Qemu counting = plain;
  counting.arguments.insert(
      counting.arguments.end(),
      {"-plugin", debugger->profiler()->plugin_option(debugger->driver().has_value())});

  std::unique_ptr<Transport> uart;
  try {
    uart = attach_to(counting, debugger);
  } catch (const EndOfStream&) {  // Not every build of QEMU takes the plugin.
    uart = attach_to(plain, debugger);
  }
  if (machine.has_garbage_in_ram)
    fill_with_garbage(debugger->core(), machine.ram, debugger->settings().seed);
  debugger->launch(true);
  return uart;
}

}  // namespace hil::links
