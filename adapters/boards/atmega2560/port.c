/* An ATmega2560 with USART0, which an Arduino Mega wires to its USB bridge. */
#include "port.h"

#include "registers.h"

#ifndef HIL_BOARD_CRYSTAL_HZ
#define HIL_BOARD_CRYSTAL_HZ 16000000UL
#endif

#define BAUD_DIVISOR ((HIL_BOARD_CRYSTAL_HZ + 4U * HIL_BOARD_BAUD) / (8U * HIL_BOARD_BAUD) - 1U)
#define CYCLES_PER_BIT (8U * (BAUD_DIVISOR + 1U))
#if CYCLES_PER_BIT < 32 || CYCLES_PER_BIT * HIL_BOARD_BAUD > HIL_BOARD_CRYSTAL_HZ / 40 * 41 || \
    CYCLES_PER_BIT * HIL_BOARD_BAUD < HIL_BOARD_CRYSTAL_HZ / 40 * 39
#error \
    "The baud rate is over 2.5% off, or too fast for the interrupt. Try 115200, 250000 or 500000."
#endif
#define UART_ON (UCSRB_TRANSMIT | UCSRB_RECEIVE | UCSRB_INTERRUPT_ON_OCTET)

static volatile uint16_t timer_wraps;

void hil_board_init(void) {
  UCSR0A = UCSRA_DOUBLE_SPEED;
  UBRR0H = (uint8_t)(BAUD_DIVISOR >> 8);
  UBRR0L = (uint8_t)BAUD_DIVISOR;
  UCSR0C = UCSRC_8N1;
  UCSR0B = UART_ON;
  TCCR5A = 0;
  TCCR5B = TCCR5B_CLOCK_BY_8;
  TIMSK5 = TIMER_OVERFLOW;
  port_unmask_interrupts();
}

ON_TIMER5_OVERFLOW {
  ++timer_wraps;
  TIFR5 = 0; /* It does nothing on the chip. QEMU leaves the flag set without it. */
}

uint_least32_t hil_board_clock(void) {
  port_mask_interrupts();
  const uint8_t low = TCNT5L; /* Reading it latches the high octet. */
  const uint8_t high = TCNT5H;
  const bool has_just_wrapped = (TIFR5 & TIMER_OVERFLOW) && high < 0x80U;
  const uint32_t wraps = (uint32_t)timer_wraps + (has_just_wrapped ? 1U : 0U);
  port_unmask_interrupts();
  return wraps << 16 | (uint32_t)high << 8 | low;
}

uint_least32_t hil_board_clock_hz(void) {
  return HIL_BOARD_CRYSTAL_HZ / 8U;
}

ON_USART0_OCTET {
  board_on_octet(UDR0);
}

ON_USART0_ROOM {
  board_on_room();
}

bool port_try_send(hil_octet octet) {
  if (!(UCSR0A & UCSRA_HAS_ROOM)) return false;
  UDR0 = octet;
  return true;
}

void port_await_room(bool is_awaited) {
  UCSR0B = is_awaited ? UART_ON | UCSRB_INTERRUPT_ON_ROOM : UART_ON;
}

void port_mask_interrupts(void) {
  __asm__ volatile("cli" ::: "memory");
}

void port_unmask_interrupts(void) {
  __asm__ volatile("sei" ::: "memory");
}

/* It stays awake, as QEMU 7.2 never gets past a sleep instruction. */
void port_sleep(void) {}
