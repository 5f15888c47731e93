#pragma once

namespace hil::links {

/// Sets a baud rate that termios has no name for. Gives false, with errno set, where it cannot.
bool set_any_baud(int descriptor, int baud);

}  // namespace hil::links
