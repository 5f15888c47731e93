/* The vector table, and what runs on a reset, an interrupt or a fault. All of it uses one stack, in
 * supervisor mode. */
#define SUPERVISOR 0x13
#define THUMB 0x20
#define SCTLR_MMU_AND_ALIGNMENT_CHECK 0x3
#define SCTLR_DATA_CACHE 0x4
#define SCTLR_MMU_CACHES_PREDICTION 0x1805
#define SCTLR_HIGH_VECTORS 0x2000
#define SECTION_CACHED 0x1C0E /* Normal memory, write-back and write-allocate, with full access. */
#define SECTION_DEVICE 0x0C16 /* A device, never executed. */
#define DDR_SECTIONS 1024

  .syntax unified
  .arm

  .section .vectors, "ax"
  .balign 32
vectors:
  b on_reset
  b on_undefined
  b on_undefined
  b on_prefetch_abort
  b on_data_abort
  b on_undefined
  b on_irq
  b on_undefined

  .text
  .global on_reset
on_reset:
  cpsid if, #SUPERVISOR
  mrc p15, 0, r0, c0, c0, 5 /* The second core sleeps. */
  tst r0, #3
1:
  wfine
  bne 1b

  ldr sp, =hil_stack_top
  ldr r0, =vectors
  mcr p15, 0, r0, c12, c0, 0
  bl enable_floating_point
  bl leave_boot_loaders_map
  bl invalidate_caches
  bl map_memory
  cpsie a
  blx board_enter_main
  b .

enable_floating_point:
  mov r0, #0xF << 20
  mcr p15, 0, r0, c1, c0, 2
  isb
  mov r0, #1 << 30
  vmsr fpexc, r0
  mov r0, #0
  vmsr fpscr, r0
  bx lr

/* The data cache has 4 ways of 256 sets, with lines of 32 bytes. */
.macro for_each_cache_line operation
  mov r0, #0
1:
  mcr p15, 0, r0, c7, \operation, 2
  adds r0, r0, #1 << 30
  bcc 1b
  add r0, r0, #32
  cmp r0, #256 * 32
  bne 1b
  dsb
.endm

/* U-Boot leaves its caches on, perhaps with this image in them. After a reset they hold rubbish. */
leave_boot_loaders_map:
  mrc p15, 0, r1, c1, c0, 0
  tst r1, #SCTLR_DATA_CACHE
  beq 2f
  bic r1, r1, #SCTLR_DATA_CACHE
  mcr p15, 0, r1, c1, c0, 0
  isb
  for_each_cache_line c14 /* Clean and invalidate. */
2:
  bic r1, r1, #SCTLR_MMU_AND_ALIGNMENT_CHECK
  mcr p15, 0, r1, c1, c0, 0
  isb
  bx lr

invalidate_caches:
  mov r0, #0
  mcr p15, 0, r0, c8, c7, 0 /* Translations. */
  mcr p15, 0, r0, c7, c5, 0 /* Instructions. */
  mcr p15, 0, r0, c7, c5, 6 /* Branch predictions. */
  for_each_cache_line c6
  bx lr

/* Each MiB maps to itself, as the caches work only with the MMU on. The first MiB of memory, and
 * the one under the stack, stay unmapped: a null pointer or an overflow is then a fault. So does
 * DDR that the board does not have, which the core might otherwise read ahead from. */
map_memory:
  ldr r0, =hil_translation_table
  ldr r3, =hil_stack_bottom - 1
  ldr r12, =hil_ddr_mib
  mov r1, #0
1:
  cmp r1, r12
  movwlo r2, #SECTION_CACHED
  movhs r2, #0
  cmp r1, #DDR_SECTIONS
  movwhs r2, #SECTION_DEVICE
  cmp r1, #0
  cmpne r1, r3, lsr #20
  moveq r2, #0
  orr r2, r2, r1, lsl #20
  str r2, [r0, r1, lsl #2]
  add r1, r1, #1
  cmp r1, #4096
  bne 1b
  dsb

  mcr p15, 0, r0, c2, c0, 0 /* The table, */
  mov r0, #0
  mcr p15, 0, r0, c2, c0, 2 /* for all addresses, */
  mov r0, #1
  mcr p15, 0, r0, c3, c0, 0 /* with the permissions of domain 0 checked. */
  isb
  mrc p15, 0, r0, c1, c0, 0
  movw r1, #SCTLR_MMU_CACHES_PREDICTION
  orr r0, r0, r1
  bic r0, r0, #SCTLR_HIGH_VECTORS
  mcr p15, 0, r0, c1, c0, 0
  isb
  bx lr

/* The handler uses no floating point, so only the integer registers are saved. */
on_irq:
  sub lr, lr, #4
  srsdb sp!, #SUPERVISOR
  cps #SUPERVISOR
  push {r0-r4, r12, lr}
  mov r4, sp
  bic sp, sp, #7
  blx on_interrupt
  mov sp, r4
  pop {r0-r4, r12, lr}
  rfeia sp!

.macro fault name, text, lead, less_in_thumb=0
\name:
  adr r0, 1f
  sub r1, lr, #\lead
  mrs r2, spsr
  tst r2, #THUMB
  addne r1, r1, #\less_in_thumb
  ldr sp, =hil_stack_top
  blx report_fault_and_reset
1:
  .asciz "\text"
  .balign 4
.endm

  fault on_undefined, "undefined instruction", 4, 2
  fault on_prefetch_abort, "prefetch abort", 4
  fault on_data_abort, "data abort", 8
