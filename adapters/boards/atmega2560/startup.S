/* The vector table, and the way from a reset to main. The compiler's own library copies the
 * variables' first values, and clears the rest, in the section .init4. */
#define SPL 0x3D
#define SPH 0x3E
#define SREG 0x3F
#define EIND 0x3C
#define VECTORS 57

/* A vector that has no handler starts the firmware again. */
.macro vector number
  .weak __vector_\number
  .if \number == 33
  .set __vector_\number, on_vector_33
  .else
  .set __vector_\number, on_reset
  .endif
  jmp __vector_\number
.endm

  .section .vectors, "ax", @progbits
  jmp on_reset
  .altmacro
  .set next, 1
  .rept VECTORS - 1
  vector %next
  .set next, next + 1
  .endr

/* QEMU 7.2 takes every vector above 32 for this one, and the port's timer has 50. */
on_vector_33:
  jmp __vector_50

  .section .init2, "ax", @progbits
  .global on_reset
on_reset:
  clr r1 /* The compiler keeps zero there. */
  out SREG, r1
  out EIND, r1
  ldi r28, lo8(hil_stack_top - 1)
  ldi r29, hi8(hil_stack_top - 1)
  out SPH, r29
  out SPL, r28

  .section .init9, "ax", @progbits
  call board_paint_stack
  jmp main
