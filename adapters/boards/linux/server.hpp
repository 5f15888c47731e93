#pragma once

#include "adapters/links/transports/transport.hpp"

namespace hil::boards {

/// Runs the reference firmware on a transport, until that throws.
[[noreturn]] void serve(links::Transport& transport);

}  // namespace hil::boards
