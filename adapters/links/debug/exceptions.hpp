#pragma once

#include "adapters/links/debug/call_stack.hpp"

// How each architecture starts, and how it reports a fault.
namespace hil::links::debug {

/// The first instruction after a reset.
Address reset_handler(const Core& core);

/// Those that run for nothing but faults, the most likely first. RISC-V has none, as its one
/// handler takes the interrupts too.
std::vector<Address> fault_handlers(const Core& core);

struct Fault {
  std::string message;  ///< With its status registers decoded.
  std::vector<StackFrame>
      frames;  ///< From the instruction that caused it. Empty where that is lost.
  Address stack_pointer = 0;
  bool is_on_process_stack = false;
  bool has_no_stack = false;  ///< The core could not even push its registers.
};

bool is_handling_fault(Core& core);

/// The core must be handling one. The registers are most complete at a handler's first instruction.
Fault read_fault(Core& core);

}  // namespace hil::links::debug
