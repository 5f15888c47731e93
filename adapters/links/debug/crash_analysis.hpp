#pragma once

#include <span>

#include "adapters/links/crash.hpp"
#include "adapters/links/debug/core.hpp"

// What a halted core shows of a crash.
namespace hil::links::debug {

class DebugInfo;

inline constexpr const char* kFault = "fault";
inline constexpr const char* kAssertion = "assertion";
inline constexpr const char* kStackOverflow = "stack_overflow";
inline constexpr const char* kHang = "hang";
inline constexpr const char* kReset = "reset";

/// The core must be handling one. `last_instruction` is what an emulator saw before the handler.
Crash crash_from_fault(Core& core, const DebugInfo& info, std::optional<Address> last_instruction);

/// A function that a library calls when it has found the firmware at fault.
struct Alarm {
  std::string_view function;
  const char* kind;
  std::string_view message;
  bool may_return = false;
  int expression = -1;  ///< These three are places among its arguments.
  int file = -1;
  int line = -1;
};

std::span<const Alarm> known_alarms();

/// The core must be at that function's first instruction.
Crash crash_from_alarm(Core& core, const DebugInfo& info, const Alarm& alarm);

/// Of that kind, where the core is now.
Crash crash_here(Core& core, const char* kind, std::string message);

/// The start of the section or the symbol that a linker script gives the main stack.
std::optional<Address> main_stack_limit(const Image& image);

}  // namespace hil::links::debug
