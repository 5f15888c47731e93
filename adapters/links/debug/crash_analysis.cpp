#include "adapters/links/debug/crash_analysis.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "adapters/links/debug/exceptions.hpp"
#include "adapters/links/debug/freertos.hpp"
#include "adapters/links/debug/source_lines.hpp"
#include "adapters/links/printable.hpp"

namespace hil::links::debug {
namespace {

constexpr std::string_view kOverflowHook = "vApplicationStackOverflowHook";

// Those of newlib, picolibc, FreeRTOS, ST's HAL, GCC, Xilinx and the Crazyflie. A board has few
// breakpoints, so the most usual come first.
constexpr std::array kAlarms{
    Alarm{"__assert_func", kAssertion, "it failed", false, 3, 0, 1},
    Alarm{kOverflowHook, kStackOverflow, "FreeRTOS found that it had overflowed its stack"},
    Alarm{"vAssertCalled", kAssertion, "configASSERT failed", true},
    Alarm{"assert_failed", kAssertion, "assert_param failed", true, -1, 0, 1},
    Alarm{"__stack_chk_fail", kStackOverflow, "a local array was overrun"},
    Alarm{"vApplicationMallocFailedHook", kAssertion, "FreeRTOS has no heap left", true},
    Alarm{"Xil_Assert", kAssertion, "Xil_Assert failed", true, -1, 0, 1},
    Alarm{"assertFail", kAssertion, "it failed", false, 0, 1, 2},
    Alarm{"abort", kAssertion, "abort() was called"},
};

std::string text_at(Core& core, Address address) {
  constexpr std::size_t kLongest = 256;
  constexpr std::size_t kPiece = 16;
  std::string text;
  while (address != 0 && text.size() < kLongest && text.find('\0') == std::string::npos) {
    const std::optional<Buffer> piece =
        core.read(static_cast<Address>(address + text.size()), kPiece);
    if (!piece) break;
    text.append(piece->begin(), piece->end());
  }
  return printable(text.substr(0, text.find('\0')));
}

std::string of_task(const std::optional<Task>& task) {
  return task ? fmt::format(R"(in the task "{}", )", task->name) : "";
}

}  // namespace

std::optional<Address> main_stack_limit(const Image& image) {
  for (const Image::Section& section : image.sections()) {
    if (section.name == ".stack" || section.name == "._user_heap_stack") return section.start;
  }
  const Image::Symbol* symbol = image.find_symbol("__StackLimit");
  return symbol != nullptr ? std::optional(symbol->start) : std::nullopt;
}

Crash crash_from_fault(Core& core, const DebugInfo& info, std::optional<Address> last_instruction) {
  Fault fault = read_fault(core);
  if (fault.frames.empty() && last_instruction)
    fault.frames = frames_at(core.image(), *last_instruction);
  // After a jump to nowhere, the place to look at is the caller.
  if (fault.frames.size() > 1 &&
      core.image().function_at(fault.frames.front().address) == nullptr) {
    fault.message =
        fmt::format("after a jump to {}, {}", fault.frames.front().function, fault.message);
    fault.frames.erase(fault.frames.begin());
  }
  const bool is_on_main_stack =
      core.architecture() == Architecture::kCortexM && !fault.is_on_process_stack;
  const std::optional<Task> task = is_on_main_stack ? std::nullopt : running_task(core, info);
  Address limit = task ? task->stack_limit : 0;
  if (!task && !fault.is_on_process_stack) limit = main_stack_limit(core.image()).value_or(0);

  const bool is_past_limit = fault.stack_pointer != 0 && fault.stack_pointer < limit;
  const std::string depth = is_past_limit ? fmt::format("the stack is {} bytes past its end; ",
                                                        limit - fault.stack_pointer)
                                          : "";
  return {is_past_limit || fault.has_no_stack ? kStackOverflow : kFault,
          of_task(task) + depth + fault.message, std::move(fault.frames)};
}

std::span<const Alarm> known_alarms() {
  return kAlarms;
}

Crash crash_from_alarm(Core& core, const DebugInfo& info, const Alarm& alarm) {
  if (const std::optional<Task> task =
          alarm.function == kOverflowHook ? running_task(core, info) : std::nullopt) {
    return {alarm.kind,
            fmt::format(
                R"(FreeRTOS found that the task "{}" had overflowed its stack, here or earlier)",
                task->name),
            frames_of(core, *task)};
  }
  const auto argument = [&](int place) { return core.argument(static_cast<unsigned>(place)); };
  Crash crash = crash_here(core, alarm.kind, std::string(alarm.message));
  const auto callee = std::ranges::find_if_not(crash.backtrace, &StackFrame::is_inlined);
  if (crash.backtrace.end() - callee > 1)
    crash.backtrace.erase(crash.backtrace.begin(), callee + 1);
  if (alarm.expression >= 0) {
    if (const std::string text = text_at(core, argument(alarm.expression)); !text.empty())
      crash.message = text + " failed";
  }
  // The compiler may have merged the calls of several assertions, but not their arguments.
  StackFrame& frame = crash.backtrace.front();
  const std::string file = alarm.file >= 0 ? text_at(core, argument(alarm.file)) : "";
  if (frame.file.empty()) frame.file = file;
  if (!file.empty() && file_name_in(file) == file_name_in(frame.file))
    frame.line = argument(alarm.line);
  return crash;
}

Crash crash_here(Core& core, const char* kind, std::string message) {
  return {kind, std::move(message), unwind(core, core.registers()).frames};
}

}  // namespace hil::links::debug
