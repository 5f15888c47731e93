/* Preloaded, it gives a program SocketCAN where the kernel has none: each raw CAN socket becomes a
 * connection to the hub at $HIL_TEST_BUS, which passes its frames on to the others. */
#include <linux/can.h>
#include <linux/can/raw.h>
#include <net/if.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <unistd.h>

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's names are reserved. */

int socket(int domain, int type, int protocol) {
  if (domain != PF_CAN) return (int)syscall(SYS_socket, domain, type, protocol);
  return (int)syscall(SYS_socket, AF_UNIX, (type & ~SOCK_RAW) | SOCK_SEQPACKET, 0);
}

int bind(int descriptor, __CONST_SOCKADDR_ARG address, socklen_t size) {
  struct sockaddr_un hub = {.sun_family = AF_UNIX};
  if (address.__sockaddr__->sa_family != AF_CAN)
    return (int)syscall(SYS_bind, descriptor, address.__sockaddr__, size);
  (void)snprintf(hub.sun_path, sizeof hub.sun_path, "%s", getenv("HIL_TEST_BUS"));
  return (int)syscall(SYS_connect, descriptor, &hub, sizeof hub);
}

int setsockopt(int descriptor, int level, int name, const void* value, socklen_t size) {
  if (level == SOL_CAN_RAW) return 0;
  return (int)syscall(SYS_setsockopt, descriptor, level, name, value, size);
}

unsigned if_nametoindex(const char* name) {
  return name[0] != '\0';
}

int ioctl(int descriptor, unsigned long request, ...) {
  va_list rest;
  va_start(rest, request);
  struct ifreq* interface = va_arg(rest, struct ifreq*);
  va_end(rest);
  if (request == SIOCGIFMTU) {
    interface->ifr_mtu = CANFD_MTU;
  } else if (request == SIOCGIFINDEX) {
    interface->ifr_ifindex = 1;
  } else if (request == SIOCGIFNAME) {
    (void)snprintf(interface->ifr_name, IFNAMSIZ, "vcan0");
  } else {
    return (int)syscall(SYS_ioctl, descriptor, request, interface);
  }
  return 0;
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
