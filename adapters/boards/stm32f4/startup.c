/* The vector table, and what runs on a reset or a fault. */
#include "port.h"
#include "registers.h"
#include "settings.h"

typedef void (*handler)(void);

extern uint32_t hil_stack_bottom[], hil_stack_top[];

void on_reset(void);
void on_fault(void);
void on_systick(void);
void on_uart(void);

/* The other faults are off, and so arrive as a hard fault. No other interrupt is enabled. */
__attribute__((section(".vectors"), used)) static const struct {
  uint32_t* stack;
  handler reset;
  handler nmi;
  handler hard_fault;
  handler unused[11];
  handler systick;
  handler interrupts[UART_IRQ + 1U];
} vectors = {.stack = hil_stack_top,
             .reset = on_reset,
             .nmi = on_fault,
             .hard_fault = on_fault,
             .systick = on_systick,
             .interrupts = {[UART_IRQ] = on_uart}};

void on_reset(void) {
  SCB_VTOR = (uint32_t)&vectors;
  SCB_CPACR |= SCB_CPACR_FPU;
  __asm__ volatile("dsb\n\tisb" ::: "memory");
  board_enter_main();
}

/* `frame` is what the core pushed: r0 to r3, r12, lr, pc and the status. */
void report_fault_and_reset(const uint32_t* frame) {
  if ((uint32_t)frame < (uint32_t)hil_stack_bottom) {
    board_report_fault("stack overflow", (uint32_t)frame);
  } else {
    board_report_fault("hard fault", frame[6]);
  }
  __asm__ volatile("dsb" ::: "memory");
  SCB_AIRCR = SCB_AIRCR_RESET;
  for (;;) {
  }
}

/* The stack may be the cause, so the report runs on its top, which is needed no more. */
__attribute__((naked)) void on_fault(void) {
  __asm__ volatile(
      "mov r0, sp\n\t"
      "ldr r1, =hil_stack_top\n\t"
      "mov sp, r1\n\t"
      "b report_fault_and_reset");
}
