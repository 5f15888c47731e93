#pragma once

#include "adapters/links/debug/call_stack.hpp"
#include "adapters/links/debug/debug_info.hpp"

// The tasks of FreeRTOS. An image with another RTOS, or with none, has no tasks here.
namespace hil::links::debug {

struct Task {
  std::string name;
  Address stack_limit = 0;
  Address saved_stack_pointer = 0;
};

std::optional<Task> running_task(Core& core, const DebugInfo& info);

/// Those that wait for ever come first. The kernel's own are left out.
std::vector<Task> blocked_tasks(Core& core, const DebugInfo& info);

/// Of a task that was switched out, from its own call into the kernel. It is empty but on a
/// Cortex-M.
std::vector<StackFrame> frames_of(Core& core, const Task& task);

}  // namespace hil::links::debug
