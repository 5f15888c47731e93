#pragma once

#include "adapters/links/route.hpp"

// A board behind OpenOCD, J-Link's server, pyOCD or probe-rs. Each throws AddressError.
namespace hil::links {

inline constexpr std::string_view kGdbScheme = "gdb://";

/// HOST:PORT?firmware=ELF[&load][&reset=COMMAND]. Opening the route checks the flash and resets the
/// chip. It gives no transport, as the debugger is all that there is.
Route route_to_debug_server(std::string_view address);

/// The route's target is then checked, reset and watched through that server.
void add_debug_server(std::string_view url, Route& route);

/// The shell command then resets the route's target for a fault, as by switching its power.
void add_reset_command(const std::string& command, Route& route);

}  // namespace hil::links
