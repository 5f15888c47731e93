#include "hil_sci.h"

/* A test puts a model of the SCI behind these. */
#ifndef HIL_SCI_READ
#define HIL_SCI_READ(sci, place) ((sci)->registers[place])
#define HIL_SCI_WRITE(sci, place, value) ((sci)->registers[place] = (uint_least16_t)(value))
#endif

/* The smallest chips' FIFOs hold 4 octets, and the others' 16. */
#ifndef HIL_SCI_FIFO_OCTETS
#define HIL_SCI_FIFO_OCTETS 4U
#endif

enum { CCR, CTL1, HBAUD, LBAUD, CTL2, RXST, RXBUF = 7, TXBUF = 9, FFTX, FFRX, FFCT };
enum { TIM, PRD = 2, PRDH, TCR, TPR = 6, TPRH };

#define CCR_8N1 0x0007U
#define CTL1_RECEIVE_AND_TRANSMIT 0x0003U
#define CTL1_OUT_OF_RESET 0x0020U
#define CTL1_INTERRUPT_ON_ERROR 0x0040U
#define CTL1_SETTINGS (CTL1_RECEIVE_AND_TRANSMIT | CTL1_INTERRUPT_ON_ERROR)
#define RXST_ERROR 0x0080U
#define FFTX_FIFOS_ON 0xE000U
#define FFRX_INTERRUPT_ON_ONE_OCTET 0x0021U
#define FFRX_OUT_OF_RESET 0x2000U
#define FFRX_CLEAR_FLAGS 0x4040U
#define FFRX_SETTINGS (FFRX_OUT_OF_RESET | FFRX_INTERRUPT_ON_ONE_OCTET)
#define TCR_RELOAD_AND_RUN 0x0020U
#define FIFO_LEVEL(status) (((unsigned)(status) >> 8) & 0x1FU)

static void restart(hil_sci* sci) {
  HIL_SCI_WRITE(sci, CTL1, CTL1_SETTINGS);
  HIL_SCI_WRITE(sci, CTL1, CTL1_SETTINGS | CTL1_OUT_OF_RESET);
}

bool hil_sci_init(hil_sci* sci, hil_sci_register* registers, uint_least32_t lspclk_hz,
                  uint_least32_t baud) {
  /* baud = LSPCLK / (8 * (divisor + 1)) */
  const uint_least32_t divisor = (lspclk_hz + 4U * baud) / (8U * baud) - 1U;
  sci->registers = registers;
  sci->outbox_start = 0;
  sci->outbox_count = 0;
  HIL_SCI_WRITE(sci, CTL1, 0U);
  HIL_SCI_WRITE(sci, CCR, CCR_8N1);
  HIL_SCI_WRITE(sci, HBAUD, (divisor >> 8) & 0xFFU);
  HIL_SCI_WRITE(sci, LBAUD, divisor & 0xFFU);
  HIL_SCI_WRITE(sci, FFTX, FFTX_FIFOS_ON);
  HIL_SCI_WRITE(sci, FFRX, FFRX_SETTINGS | FFRX_CLEAR_FLAGS);
  HIL_SCI_WRITE(sci, FFCT, 0U);
  restart(sci);
  const uint_least32_t needed_hz = 8U * baud * (divisor + 1U);
  const uint_least32_t off_hz =
      needed_hz > lspclk_hz ? needed_hz - lspclk_hz : lspclk_hz - needed_hz;
  return divisor != 0 && divisor <= 0xFFFFU && off_hz <= lspclk_hz / 40U;
}

void hil_sci_start_clock(hil_sci* sci, hil_sci_register* timer) {
  sci->timer = timer;
  timer[PRD] = 0xFFFFU;
  timer[PRDH] = 0xFFFFU;
  timer[TPR] = 0;
  timer[TPRH] = 0;
  timer[TCR] = TCR_RELOAD_AND_RUN;
}

uint_least32_t hil_sci_clock(void* sci) {
  /* Both halves in one access, so that a borrow between them cannot be missed. */
  return ~*(volatile uint_least32_t*)&((hil_sci*)sci)->timer[TIM];
}

void hil_sci_receive(hil_sci* sci, hil_agent* agent) {
  while (FIFO_LEVEL(HIL_SCI_READ(sci, FFRX)) != 0) {
    const hil_octet octet = (hil_octet)(HIL_SCI_READ(sci, RXBUF) & 0xFFU); /* Flags lie above. */
    hil_agent_receive(agent, &octet, 1);
  }
  /* After a break, as when a cable is plugged in, the SCI takes nothing until it is reset. */
  if (HIL_SCI_READ(sci, RXST) & RXST_ERROR) restart(sci);
  HIL_SCI_WRITE(sci, FFRX, FFRX_SETTINGS | FFRX_CLEAR_FLAGS);
}

void hil_sci_send(hil_sci* sci) {
  while (sci->outbox_count != 0 && FIFO_LEVEL(HIL_SCI_READ(sci, FFTX)) < HIL_SCI_FIFO_OCTETS) {
    HIL_SCI_WRITE(sci, TXBUF, sci->outbox[sci->outbox_start]);
    sci->outbox_start = (sci->outbox_start + 1U) % HIL_SCI_OUTBOX_OCTETS;
    --sci->outbox_count;
  }
}

void hil_sci_transmit(void* sci, const hil_octet* octets, size_t count) {
  hil_sci* port = (hil_sci*)sci;
  for (size_t i = 0; i < count; ++i) {
    while (port->outbox_count == HIL_SCI_OUTBOX_OCTETS) hil_sci_send(port);
    port->outbox[(port->outbox_start + port->outbox_count++) % HIL_SCI_OUTBOX_OCTETS] = octets[i];
  }
  hil_sci_send(port);
}
