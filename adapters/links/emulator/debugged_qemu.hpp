#pragma once

#include "adapters/links/debug/debugger.hpp"
#include "adapters/links/emulator/qemu.hpp"

namespace hil::links {

struct DebuggedQemu {
  Qemu qemu;
  double core_hz = 0;
  int icount_shift = 0;  ///< For firmware that is not driven by hooks.

  bool has_garbage_in_ram = true;
  debug::Range ram{};  ///< Where it is small enough to be filled whole.
};

/// Starts QEMU with the debugger attached, and gives its UART. Throws LinkError.
std::unique_ptr<Transport> start_debugged_qemu(const DebuggedQemu& machine,
                                               const std::shared_ptr<Debugger>& debugger);

}  // namespace hil::links
