/* The sizes are the board's. The core-coupled RAM that some of the chips have stays free. */
MEMORY
{
  CODE (rx) : ORIGIN = 0x08000000, LENGTH = (DEFINED(HIL_BOARD_FLASH_KIB) ? HIL_BOARD_FLASH_KIB : 512) * 1K
  RAM (rw) : ORIGIN = 0x20000000, LENGTH = (DEFINED(HIL_BOARD_RAM_KIB) ? HIL_BOARD_RAM_KIB : 128) * 1K
}

REGION_ALIAS("DATA", RAM);
ENTRY(on_reset)
hil_stack_bytes = (DEFINED(HIL_BOARD_STACK_KIB) ? HIL_BOARD_STACK_KIB : 28) * 1K;
INCLUDE sections.ld
