#pragma once

namespace hil::links {

/// Sets a baud rate that termios has no name for. Gives false, with errno set, where it cannot.
bool set_any_baud(int descriptor, int baud);

/// The rate that the driver has really taken, or 0.
int baud_of(int descriptor);

}  // namespace hil::links
