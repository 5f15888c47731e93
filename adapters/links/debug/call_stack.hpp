#pragma once

#include "adapters/links/crash.hpp"
#include "adapters/links/debug/core.hpp"

namespace hil::links::debug {

struct CallStack {
  /// Where the innermost exception or interrupt came.
  struct Interruption {
    std::size_t frame = 0;
    Address stack_pointer = 0;
    bool is_on_process_stack = false;  ///< Of a Cortex-M, as an RTOS's tasks are.
  };

  std::vector<StackFrame> frames;  ///< The innermost first.
  std::optional<Interruption> interruption{};
};

/// Unwinds by the image's call frame information, as far as that and the stack make sense.
CallStack unwind(Core& core, Registers registers);

/// Undoes what a Cortex-M did as it took an exception, given the frame that it pushed and the
/// value that it put in lr. Gives false if the frame cannot be read.
bool pop_exception_frame(Core& core, Address frame, Address exception_return, Registers& registers);

}  // namespace hil::links::debug
