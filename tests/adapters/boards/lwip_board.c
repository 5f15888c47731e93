/* The agent on lwIP, at 10.0.0.2. Its network is standard input, a socket that carries one IP
 * packet in each message. It answers with its readings, and with the identity as their covariance.
 */
#include <lwip/ip4.h>
#include <lwip/tcpip.h>
#include <string.h>
#include <unistd.h>

#include "hil_lwip.h"

#define MTU 1500U

static hil_agent agent;

static err_t send_packet(struct netif* interface, struct pbuf* chain, const ip4_addr_t* next_hop) {
  (void)interface;
  (void)next_hop;
  unsigned char packet[MTU];
  return write(STDIN_FILENO, packet, pbuf_copy_partial(chain, packet, MTU, 0)) == chain->tot_len
             ? ERR_OK
             : ERR_IF;
}

static err_t start_interface(struct netif* interface) {
  interface->output = send_packet;
  interface->mtu = MTU;
  interface->flags = NETIF_FLAG_UP | NETIF_FLAG_LINK_UP;
  return ERR_OK;
}

static void step(void* context, const hil_sample* sample, hil_answer* answer) {
  (void)context;
  const unsigned outputs = agent.layout.outputs;
  /* From the end, so that the last fragment of a sample counts. */
  memcpy(answer->outputs, &sample->readings[agent.layout.readings - outputs],
         outputs * sizeof(hil_real));
  answer->has = HIL_HAS_COVARIANCE;
  answer->covariance_rows = outputs;
  for (unsigned row = 0; row < outputs; ++row) answer->covariance[HIL_TRIANGLE(row) + row] = 1;
}

/* As a driver gets it from lwIP's default pool. The pool in Debian's build overruns its buffers. */
static struct pbuf* chain_for(u16_t size) {
  const u16_t piece = 592;
  struct pbuf* chain = pbuf_alloc(PBUF_RAW, LWIP_MIN(size, piece), PBUF_RAM);
  while (chain->tot_len < size)
    pbuf_cat(chain, pbuf_alloc(PBUF_RAW, LWIP_MIN(size - chain->tot_len, piece), PBUF_RAM));
  return chain;
}

int main(void) {
  static hil_lwip udp;
  static const hil_firmware firmware = {
      .name = "lwip", .transmit = hil_lwip_transmit, .step = step, .context = &udp};
  static struct netif interface;
  const ip4_addr_t address = {PP_HTONL(0x0A000002U)};
  const ip4_addr_t mask = {PP_HTONL(0xFFFFFF00U)};
  hil_agent_init(&agent, &firmware);
  tcpip_init(NULL, NULL);
  LOCK_TCPIP_CORE();
  netif_add(&interface, &address, &mask, NULL, NULL, start_interface, tcpip_input);
  if (hil_lwip_listen(&udp, &agent, 5000) != ERR_OK) return 1;
  UNLOCK_TCPIP_CORE();

  unsigned char packet[MTU];
  for (ssize_t size = 0; (size = read(STDIN_FILENO, packet, MTU)) > 0;) {
    struct pbuf* chain = chain_for((u16_t)size);
    pbuf_take(chain, packet, (u16_t)size);
    interface.input(chain, &interface);
  }
  return 0;
}
