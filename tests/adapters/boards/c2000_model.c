/* The C2000 port on a PC: a model of the SCI, whose line is standard input and output. Build it
 * with 16-bit octets, beside an estimator and the agent. */
#include <stdio.h>
#include <stdlib.h>

#include "hil_firmware.h"

static unsigned read_register(int place);
static void write_register(int place, unsigned value);

#define HIL_SCI_READ(sci, place) read_register(place)
#define HIL_SCI_WRITE(sci, place, value) ((void)(sci), write_register(place, (unsigned)(value)))
#include "../../../adapters/boards/ti_c2000/hil_sci.c"

static unsigned written[16];
static unsigned arrived;
static unsigned receive_level;
static unsigned transmit_level;
static bool has_seen_break;

/* The places and bits are those of TI's hw_sci.h, and not the port's names for them. */
static bool is_set_up(void) {
  const unsigned divisor = written[2] << 8 | written[3];
  return written[0] == 7 && (written[1] & 0x23) == 0x23 && (written[10] & 0xE000) == 0xE000 &&
         (written[11] & 0x2000) && divisor == 325; /* 25 MHz / (8 * 326) = 9586 */
}

static unsigned read_register(int place) {
  if (place == 5) return has_seen_break ? 0xA0 : 0;
  if (place == 11) return receive_level << 8;
  if (place == 10) return transmit_level == 0 ? 0 : transmit_level-- << 8;
  if (place != 7 || receive_level-- == 0) abort();
  return arrived | 0x4000; /* With an error flag above the octet. */
}

static void write_register(int place, unsigned value) {
  written[place] = value;
  if (place == 1 && !(value & 0x20)) has_seen_break = false;
  if (place != 9) return;
  if (!is_set_up() || value > 0xFF || transmit_level >= 4) abort();
  transmit_level = 4; /* The line is slow, and the FIFO full again at once. */
  putchar((int)value);
}

/* A CPU timer, as in TI's hw_cputimer.h. It falls by 300 from one reading to the next. */
static union {
  uint32_t count;
  uint16_t words[8];
} timer = {.words = {100, 0, 0, 0, 0x10, 0, 7, 7}};

static uint_least32_t read_timer(void* sci) {
  const uint16_t* words = timer.words;
  if ((words[2] & words[3]) == 0xFFFF && !(words[4] & 0x10) && (words[6] | words[7]) == 0)
    timer.count -= 300;
  return hil_sci_clock(sci);
}

int main(void) {
  static hil_sci sci;
  static hil_firmware firmware;
  static hil_agent agent;
  hil_describe_firmware(&firmware);
  firmware.context = &sci;
  firmware.transmit = hil_sci_transmit;
  firmware.clock = read_timer;
  firmware.clock_hz = 100000000;
  hil_agent_init(&agent, &firmware);
  /* The nearest to 921600 is 25 MHz / (8 * 3), which is 13% more. */
  if (hil_sci_init(&sci, NULL, 25000000, 921600) || !hil_sci_init(&sci, NULL, 25000000, 9600))
    abort();
  hil_sci_start_clock(&sci, timer.words);

  has_seen_break = true;
  for (int octet = getchar(); octet != EOF; octet = getchar()) {
    arrived = (unsigned)octet;
    receive_level = is_set_up() && !has_seen_break;
    hil_sci_receive(&sci, &agent);
    hil_agent_poll(&agent);
    while (sci.outbox_count != 0) hil_sci_send(&sci);
    fflush(stdout);
  }
  return 0;
}
