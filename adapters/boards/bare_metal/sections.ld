/* For a board's script, which defines the regions CODE, DATA and RAM, and hil_stack_bytes. */
SECTIONS
{
  .text : {
    KEEP(*(.vectors))
    *(.text .text.* .rodata .rodata.* .srodata .srodata.* .ARM.extab*)
    . = ALIGN(4);
    hil_constructors_start = .;
    KEEP(*(SORT_BY_INIT_PRIORITY(.init_array.*) .init_array))
    hil_constructors_end = .;
  } > CODE

  .ARM.exidx : { *(.ARM.exidx*) } > CODE

  /* The stack comes first, so that one that overflows leaves RAM, and spoils no variable. */
  .stack (NOLOAD) : ALIGN(8) {
    hil_stack_bottom = .;
    . += hil_stack_bytes;
    hil_stack_top = .;
  } > RAM

  .data : ALIGN(8) {
    hil_data_start = .;
    *(.data .data.* .sdata .sdata.*)
    . = ALIGN(4);
    hil_data_end = .;
  } > DATA AT > CODE
  hil_data_image = LOADADDR(.data);

  .bss (NOLOAD) : ALIGN(16) {
    hil_bss_start = .;
    *(.bss .bss.* .sbss .sbss.* COMMON)
    . = ALIGN(4);
    hil_bss_end = .;
  } > RAM AT > RAM
}

ASSERT(hil_data_image + SIZEOF(.data) <= ORIGIN(CODE) + LENGTH(CODE),
       "The code does not fit this board. Use float in place of double, add OPTIONS -Os, or choose a board with more flash.")
ASSERT(hil_bss_end <= ORIGIN(RAM) + LENGTH(RAM),
       "The variables and the stack do not fit this board's RAM. Lower HIL_MAX_COVARIANCE or HIL_BOARD_STACK_KIB in DEFINITIONS, use float in place of double, or choose a board with more RAM.")
