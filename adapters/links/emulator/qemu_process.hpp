#pragma once

#include "adapters/links/emulator/qemu.hpp"

namespace hil::links {

struct RunningQemu {
  std::unique_ptr<Transport> uart;  ///< QEMU ends with it.
  std::unique_ptr<Transport> gdb;
};

/// With `is_debugged`, QEMU waits at the firmware's first instruction. `on_end` is called once it
/// has been killed. Throws LinkError.
RunningQemu launch_qemu(const Qemu& qemu, bool is_debugged, std::function<void()> on_end = {});

}  // namespace hil::links
