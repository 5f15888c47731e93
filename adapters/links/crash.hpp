#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace hil::links {

/// One call in a call stack.
struct StackFrame {
  std::string function;
  std::string file{};  ///< Empty where the image has no line for it.
  unsigned line = 0;
  std::uint32_t address = 0;
  bool is_inlined = false;

  /// Such as "filter_step at filter.c:42".
  std::string in_words() const;
};

/// Why firmware stopped working, as a debugger saw it.
struct Crash {
  std::string kind;  ///< fault, assertion, stack_overflow, hang or reset.
  std::string message;
  std::vector<StackFrame> backtrace{};  ///< From where it happened to the outermost caller.

  std::vector<std::string> console{};     ///< The last lines that the firmware printed.
  std::optional<std::uint64_t> sample{};  ///< The newest that had been sent, if one had.
  double time_s = 0;
  std::vector<std::string> faults{};  ///< Those that were active in that sample.

  /// Such as "an assertion in filter_step at filter.c:42: dt > 0 failed".
  std::string in_words() const;
  /// That, and then a line for each call, for the sample, and for each line of the console.
  std::vector<std::string> in_lines() const;
};

}  // namespace hil::links
