#pragma once

#include "adapters/links/emulator/qemu.hpp"

namespace hil::links {

struct RunningQemu {
  std::unique_ptr<Transport> uart;  ///< QEMU ends with it.
  std::unique_ptr<Transport> gdb;
};

struct QemuLaunch {
  bool is_debugged = false;  ///< It then waits at the firmware's first instruction.
  bool is_on_one_core = false;
  std::function<void()> on_end{};  ///< Once it has been killed.
};

/// Throws LinkError.
RunningQemu launch_qemu(const Qemu& qemu, const QemuLaunch& launch);

}  // namespace hil::links
