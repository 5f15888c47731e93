/* An RV32IMAFC core in machine mode, on QEMU's virt machine. */
#include "port.h"

#include "registers.h"

#define BAUD_DIVISOR (UART_HZ / 16U / HIL_BOARD_BAUD)
#if 16 * BAUD_DIVISOR * HIL_BOARD_BAUD != UART_HZ
#error "This UART's baud rate must divide 230400."
#endif

void hil_board_init(void) {
  UART_LINE = UART_LINE_SHOW_DIVISOR;
  UART_DIVISOR_LOW = (uint8_t)BAUD_DIVISOR;
  UART_DIVISOR_HIGH = (uint8_t)(BAUD_DIVISOR >> 8);
  UART_LINE = UART_LINE_8N1;
  PLIC_PRIORITY(UART_IRQ) = 1;
  PLIC_ENABLE = 1U << UART_IRQ;
  PLIC_THRESHOLD = 0;
  UART_INTERRUPTS = UART_ON_OCTET;
  __asm__ volatile("csrw mie, %0" : : "r"(MIE_EXTERNAL));
  port_unmask_interrupts();
}

uint_least32_t hil_board_clock(void) {
  return CLINT_TIME_LOW;
}

uint_least32_t hil_board_clock_hz(void) {
  return CLINT_HZ;
}

__attribute__((interrupt("machine"), aligned(4))) void on_trap(void) {
  uint32_t cause = 0;
  uint32_t address = 0;
  __asm__ volatile("csrr %0, mcause\n\tcsrr %1, mepc" : "=r"(cause), "=r"(address));
  if (!(cause & MCAUSE_IS_INTERRUPT)) {
    board_report_fault("exception", address);
    for (;;) TEST_DEVICE = TEST_DEVICE_RESET;
  }
  const uint32_t interrupt = PLIC_CLAIM;
  while (UART_STATUS & UART_HAS_OCTET) board_on_octet(UART_DATA);
  board_on_room();
  PLIC_CLAIM = interrupt;
}

bool port_try_send(hil_octet octet) {
  if (!(UART_STATUS & UART_HAS_ROOM)) return false;
  UART_DATA = octet;
  return true;
}

void port_await_room(bool is_awaited) {
  UART_INTERRUPTS = is_awaited ? UART_ON_OCTET | UART_ON_ROOM : UART_ON_OCTET;
}

void port_mask_interrupts(void) {
  __asm__ volatile("csrc mstatus, %0" : : "r"(MSTATUS_INTERRUPTS) : "memory");
}

void port_unmask_interrupts(void) {
  __asm__ volatile("csrs mstatus, %0" : : "r"(MSTATUS_INTERRUPTS) : "memory");
}

/* An interrupt that is pending ends the sleep even while it is masked, so none is missed. */
void port_sleep(void) {
  port_mask_interrupts();
  if (board_is_idle()) __asm__ volatile("wfi" ::: "memory");
  port_unmask_interrupts();
}
