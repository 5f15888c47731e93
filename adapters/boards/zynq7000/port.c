/* The first Cortex-A9 of a Zynq-7000. The board's boot loader has set up its clocks, pins and DDR.
 */
#include "port.h"

#include "registers.h"

#ifndef HIL_BOARD_CRYSTAL_HZ
#define HIL_BOARD_CRYSTAL_HZ 33333333U
#endif
#if HIL_BOARD_CRYSTAL_HZ < 30000000 || HIL_BOARD_CRYSTAL_HZ > 60000000
#error "A Zynq's HIL_BOARD_CRYSTAL_HZ is from 30 to 60 MHz."
#endif
#if HIL_BOARD_UART != 0 && HIL_BOARD_UART != 1
#error "A Zynq's HIL_BOARD_UART is 0 or 1."
#endif

static uint32_t divided_hz(uint32_t pll_control, uint32_t clock_control) {
  return HIL_BOARD_CRYSTAL_HZ * SLCR_PLL_FACTOR(pll_control) / SLCR_CLOCK_DIVISOR(clock_control);
}

static uint32_t uart_hz(void) {
  const uint32_t plls[] = {SLCR_IO_PLL_CTRL, SLCR_IO_PLL_CTRL, SLCR_ARM_PLL_CTRL,
                           SLCR_DDR_PLL_CTRL};
  return divided_hz(plls[SLCR_CLOCK_SOURCE(SLCR_UART_CLK_CTRL)], SLCR_UART_CLK_CTRL);
}

/* The global timer runs at half the rate of the core. */
uint_least32_t hil_board_clock_hz(void) {
  const uint32_t plls[] = {SLCR_ARM_PLL_CTRL, SLCR_ARM_PLL_CTRL, SLCR_DDR_PLL_CTRL,
                           SLCR_IO_PLL_CTRL};
  return divided_hz(plls[SLCR_CLOCK_SOURCE(SLCR_ARM_CLK_CTRL)], SLCR_ARM_CLK_CTRL) / 2U;
}

uint_least32_t hil_board_clock(void) {
  return GLOBAL_TIMER_LOW;
}

/* baud = clock / (generator * (divider + 1)), with the pair that comes nearest. */
static void set_baud(void) {
  const uint32_t clock_hz = uart_hz();
  uint32_t least_error = UINT32_MAX;
  for (uint32_t divider = 4; divider <= 254; ++divider) {
    const uint32_t bit_hz = HIL_BOARD_BAUD * (divider + 1U);
    const uint32_t generator = (clock_hz + bit_hz / 2U) / bit_hz;
    const uint32_t needed_hz = generator * bit_hz;
    const uint32_t error = needed_hz > clock_hz ? needed_hz - clock_hz : clock_hz - needed_hz;
    if (generator < 2 || generator > 0xFFFFU || error >= least_error) continue;
    least_error = error;
    UART_BAUD_GENERATOR = generator;
    UART_BAUD_DIVIDER = divider;
  }
}

static void start_uart(void) {
  UART_INTERRUPT_DISABLE = UART_ALL_INTERRUPTS;
  UART_CONTROL = UART_CONTROL_DISABLE | UART_CONTROL_NO_BREAK;
  UART_MODE = UART_MODE_8N1;
  set_baud();
  UART_CONTROL = UART_CONTROL_DISABLE | UART_CONTROL_NO_BREAK | UART_CONTROL_RESET;
  while (UART_CONTROL & UART_CONTROL_RESET) {
  }
  UART_RX_TRIGGER_LEVEL = 1;
  UART_INTERRUPT_STATUS = UART_ALL_INTERRUPTS;
  UART_INTERRUPT_ENABLE = UART_RX_TRIGGER;
  UART_CONTROL = UART_CONTROL_ENABLE | UART_CONTROL_NO_BREAK;
}

/* The first-stage boot loader leaves it off. */
static void start_l2_cache(void) {
  if (L2_CONTROL & 1U) return;
  SLCR_UNLOCK = SLCR_UNLOCK_KEY;
  SLCR_L2_RAM = SLCR_L2_RAM_REQUIRED;
  L2_AUXILIARY_CONTROL |= L2_AUXILIARY_AS_XILINX;
  L2_TAG_LATENCY = 0x111;
  L2_DATA_LATENCY = 0x121;
  L2_INVALIDATE_WAYS = 0xFF;
  while (L2_INVALIDATE_WAYS != 0) {
  }
  L2_SYNC = 0;
  L2_CONTROL = 1;
}

/* A boot loader may have left other interrupts on, and none of them has a handler here. */
static void start_interrupts(void) {
  GIC_DISTRIBUTOR_CONTROL = 0;
  for (unsigned irq = 0; irq < GIC_INTERRUPTS; irq += 32U) GIC_CLEAR_ENABLE(irq) = UINT32_MAX;
  GIC_CONFIGURATION(UART_IRQ) &= ~GIC_ON_EDGE(UART_IRQ);
  GIC_PRIORITY(UART_IRQ) = 0xA0;
  GIC_TARGETS(UART_IRQ) = 1;
  GIC_SET_ENABLE(UART_IRQ) = 1U << (UART_IRQ % 32U);
  GIC_PRIORITY_MASK = 0xF8;
  GIC_CPU_CONTROL = 1;
  GIC_DISTRIBUTOR_CONTROL = 1;
}

void hil_board_init(void) {
  start_l2_cache();
  GLOBAL_TIMER_CONTROL = 1;
  start_uart();
  start_interrupts();
  port_unmask_interrupts();
}

void on_interrupt(void) {
  const uint32_t interrupt = GIC_ACKNOWLEDGE;
  /* Cleared first, so that an octet that comes after the last read raises it anew. */
  UART_INTERRUPT_STATUS = UART_ALL_INTERRUPTS;
  while (!(UART_STATUS & UART_RX_EMPTY)) board_on_octet((hil_octet)UART_FIFO);
  board_on_room();
  GIC_END_OF_INTERRUPT = interrupt;
}

void report_fault_and_reset(const char* what, uint32_t address) {
  board_report_fault(what, address);
  while (!(UART_STATUS & UART_TX_EMPTY)) {
  }
  SLCR_UNLOCK = SLCR_UNLOCK_KEY;
  SLCR_PSS_RST_CTRL = 1;
  for (;;) {
  }
}

bool port_try_send(hil_octet octet) {
  if (UART_STATUS & UART_TX_FULL) return false;
  UART_FIFO = octet;
  return true;
}

void port_await_room(bool is_awaited) {
  if (is_awaited) {
    UART_INTERRUPT_ENABLE = UART_TX_EMPTY;
  } else {
    UART_INTERRUPT_DISABLE = UART_TX_EMPTY;
  }
}

void port_mask_interrupts(void) {
  __asm__ volatile("cpsid i" ::: "memory");
}

void port_unmask_interrupts(void) {
  __asm__ volatile("cpsie i\n\tisb" ::: "memory");
}

/* An interrupt that is pending ends the sleep even while it is masked, so none is missed. */
void port_sleep(void) {
  port_mask_interrupts();
  if (board_is_idle()) __asm__ volatile("dsb\n\twfi" ::: "memory");
  port_unmask_interrupts();
}
