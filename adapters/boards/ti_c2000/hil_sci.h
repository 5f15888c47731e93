/* The agent on the SCI of a TI C2000. It needs neither driverlib nor the bit-field headers.
 *
 * No TI compiler has been run on this, and no chip: see docs/measurements.md.
 *
 *   static hil_sci sci;
 *   firmware.context = &sci;                                 once
 *   firmware.transmit = hil_sci_transmit;
 *   firmware.clock = hil_sci_clock;
 *   firmware.clock_hz = DEVICE_SYSCLK_FREQ;
 *   if (!hil_sci_init(&sci, (hil_sci_register*)SCIA_BASE, DEVICE_LSPCLK_FREQ, 115200)) ESTOP0;
 *   hil_sci_start_clock(&sci, (hil_sci_register*)CPUTIMER1_BASE);
 *
 *   hil_sci_receive(&sci, &agent);     from the receive interrupt, or the main loop
 *   hil_agent_poll(&agent);            from the main loop
 *   hil_sci_send(&sci);                from the main loop
 *
 * The two frequencies are those in your project's device.h, which differ from chip to chip.
 * The pins, the SCI's clock and the PIE differ from chip to chip, and are the application's.
 * Build with --c99, and a stack of 0x400 words beside what the estimator needs. */
#ifndef HIL_SCI_H
#define HIL_SCI_H

#include "hil_agent.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef volatile uint_least16_t hil_sci_register;

#define HIL_SCI_OUTBOX_OCTETS 256U

typedef struct {
  hil_sci_register* registers;
  hil_sci_register* timer;
  hil_octet outbox[HIL_SCI_OUTBOX_OCTETS];
  unsigned outbox_start;
  unsigned outbox_count;
} hil_sci;

/* 8N1, with the FIFOs on, and the receive interrupt raised for each octet. Returns whether
 * this clock can make the baud rate to within 2.5%. */
bool hil_sci_init(hil_sci* sci, hil_sci_register* registers, uint_least32_t lspclk_hz,
                  uint_least32_t baud);

/* Sets a CPU timer to run through all its 32 bits at the system clock, with no interrupt. */
void hil_sci_start_clock(hil_sci* sci, hil_sci_register* timer);

/* A CPU timer counts down. This gives the rising count that the agent needs. */
uint_least32_t hil_sci_clock(void* sci);

/* Hands what has arrived to the agent, recovers from a break, and clears the SCI's interrupt. */
void hil_sci_receive(hil_sci* sci, hil_agent* agent);

/* Queues octets. It waits only while the queue is full. */
void hil_sci_transmit(void* sci, const hil_octet* octets, size_t count);

/* Moves what fits from the queue to the FIFO. */
void hil_sci_send(hil_sci* sci);

#ifdef __cplusplus
}
#endif

#endif
