#include "hil_lwip.h"

/* With lwIP's defaults a buffer holds about 590 octets, so a datagram may be a chain of them. */
static void on_datagram(void* context, struct udp_pcb* pcb, struct pbuf* chain,
                        const ip_addr_t* address, u16_t port) {
  hil_lwip* udp = (hil_lwip*)context;
  (void)pcb;
  ip_addr_copy(udp->bench_address, *address);
  udp->bench_port = port;
  for (const struct pbuf* piece = chain; piece != NULL; piece = piece->next)
    hil_agent_handle(udp->agent, (const hil_octet*)piece->payload, piece->len);
  pbuf_free(chain);
}

err_t hil_lwip_listen(hil_lwip* udp, hil_agent* agent, u16_t port) {
  udp->unsent_frames = 0;
  udp->agent = agent;
  udp->pcb = udp_new();
  if (udp->pcb == NULL) return ERR_MEM;
  udp_recv(udp->pcb, on_datagram, udp);
  const err_t result = udp_bind(udp->pcb, IP_ADDR_ANY, port);
  if (result != ERR_OK) udp_remove(udp->pcb);
  return result;
}

/* lwIP's default heap has only 1,600 octets. A frame that finds no room there is sent in place. */
static struct pbuf* buffer_for(const hil_octet* octets, u16_t count) {
  struct pbuf* copy = pbuf_alloc(PBUF_TRANSPORT, count, PBUF_RAM);
  if (copy == NULL) return pbuf_alloc_reference((void*)octets, count, PBUF_REF);
  pbuf_take(copy, octets, count);
  return copy;
}

void hil_lwip_transmit(void* udp, const hil_octet* octets, size_t count) {
  hil_lwip* port = (hil_lwip*)udp;
  struct pbuf* frame = buffer_for(octets, (u16_t)count);
  if (frame == NULL ||
      udp_sendto(port->pcb, frame, &port->bench_address, port->bench_port) != ERR_OK)
    ++port->unsent_frames;
  if (frame != NULL) pbuf_free(frame);
}
