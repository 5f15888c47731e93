/* From reset to C, in machine mode. */
#define MSTATUS_FPU_ON 0x2000

  .section .vectors, "ax"
  .global on_reset
on_reset:
  csrr t0, mhartid /* Any other core sleeps. */
  bnez t0, sleep
  la sp, hil_stack_top
  la tp, thread_variables
  la t0, on_trap
  csrw mtvec, t0
  li t0, MSTATUS_FPU_ON
  csrw mstatus, t0
  csrw fcsr, zero
  call board_enter_main
sleep:
  wfi
  j sleep

  /* Picolibc keeps errno there. */
  .bss
  .balign 16
thread_variables:
  .space 256
