/* The agent on a UDP port of lwIP, through its raw API:
 *
 *   static hil_lwip udp;
 *   firmware.context = &udp;
 *   firmware.transmit = hil_lwip_transmit;
 *   hil_agent_init(&agent, &firmware);
 *   hil_lwip_listen(&udp, &agent, 5000);    once lwIP is up, and with its core locked
 *
 * The estimator then runs within lwIP's input processing. With an operating system that is the
 * tcpip thread, whose TCPIP_THREAD_STACKSIZE must have room for it. */
#ifndef HIL_LWIP_H
#define HIL_LWIP_H

#include <lwip/udp.h>

#include "hil_agent.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Firmware may read the first member. */
typedef struct {
  uint_least32_t unsent_frames; /* lwIP had no memory or no route for them. */

  hil_agent* agent;
  struct udp_pcb* pcb;
  ip_addr_t bench_address;
  u16_t bench_port;
} hil_lwip;

/* It obeys whoever reaches the port, so use it only on a network that you trust. */
err_t hil_lwip_listen(hil_lwip* udp, hil_agent* agent, u16_t port);

/* Sends a frame to whoever sent the last datagram. */
void hil_lwip_transmit(void* udp, const hil_octet* octets, size_t count);

#ifdef __cplusplus
}
#endif

#endif
