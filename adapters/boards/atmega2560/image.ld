/* The top 8 KiB of flash are left to a boot loader. The tools put data space at 0x800000. */
OUTPUT_ARCH(avr:6)

MEMORY
{
  CODE (rx) : ORIGIN = 0, LENGTH = 248K
  RAM (rw) : ORIGIN = 0x800200, LENGTH = 8K
}

SECTIONS
{
  .text : {
    KEEP(*(.vectors))
    /* Tables and jumps to far code must lie where a 16-bit pointer reaches them. */
    *(.progmem.gcc* .progmem*)
    . = ALIGN(2);
    *(.trampolines .trampolines*)
    KEEP(*(.init2))
    KEEP(*(.init4))
    KEEP(*(.init9))
    *(.text .text.*)
    . = ALIGN(2);
  } > CODE

  /* Constants are in RAM too, as C reads them with the same instructions as variables. */
  .data : {
    __data_start = .;
    *(.data .data.* .rodata .rodata.*)
    . = ALIGN(2);
    __data_end = .;
  } > RAM AT > CODE
  __data_load_start = LOADADDR(.data);

  .bss (NOLOAD) : {
    __bss_start = .;
    *(.bss .bss.* COMMON)
    __bss_end = .;
  } > RAM AT > RAM

  hil_stack_bottom = __bss_end;
  hil_stack_top = ORIGIN(RAM) + LENGTH(RAM);

  /* Tells the bench that QEMU may count this image's instructions. It is not loaded. */
  .hil_countable 0 (INFO) : { BYTE(1) }
}

ASSERT(__data_load_start + SIZEOF(.data) <= LENGTH(CODE),
       "The code does not fit this board. Use a smaller model, or a 32-bit board.")
ASSERT(hil_stack_bottom + 2K <= hil_stack_top,
       "The variables leave under 2 KiB of RAM for the stack. Lower HIL_MAX_COVARIANCE in DEFINITIONS, or choose a board with more RAM.")
