// The kernel's header clashes with <termios.h>, so this file is always compiled alone.
#include "adapters/links/transports/any_baud.hpp"

#include <asm/termbits.h>
#include <sys/ioctl.h>

namespace hil::links {

bool set_any_baud(int descriptor, int baud) {
  termios2 settings{};
  if (::ioctl(descriptor, TCGETS2, &settings) != 0) return false;
  settings.c_cflag = (settings.c_cflag & ~tcflag_t{CBAUD | CIBAUD}) | BOTHER;
  settings.c_ispeed = settings.c_ospeed = static_cast<speed_t>(baud);
  return ::ioctl(descriptor, TCSETS2, &settings) == 0;
}

int baud_of(int descriptor) {
  termios2 settings{};
  return ::ioctl(descriptor, TCGETS2, &settings) == 0 ? static_cast<int>(settings.c_ospeed) : 0;
}

}  // namespace hil::links
