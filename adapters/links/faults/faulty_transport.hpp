#pragma once

#include "adapters/links/wire_protocol.hpp"

namespace hil::links {

/// For a protocol that finds its own frames in the bytes: passes them through a FramedPort once the
/// injector is armed. With no injector, it gives the transport back.
std::unique_ptr<Transport> with_faults(std::unique_ptr<Transport> transport,
                                       std::unique_ptr<Framing> framing,
                                       LinkFaultInjector* injector);

}  // namespace hil::links
