/* All is in DDR, where the boot loader or a debugger puts it. The gap before RAM stays unmapped. */
MEMORY
{
  CODE (rx) : ORIGIN = 0x00100000, LENGTH = 8M - 16K
  RAM (rw) : ORIGIN = 0x00A00000, LENGTH = 64M
}

/* Variables stay where they are loaded, as loaders differ on which of two addresses they use. */
REGION_ALIAS("DATA", CODE);
ENTRY(on_reset)
hil_translation_table = ORIGIN(CODE) + LENGTH(CODE);
hil_stack_bytes = 1M;
hil_ddr_mib = (DEFINED(HIL_BOARD_RAM_KIB) ? HIL_BOARD_RAM_KIB : 1M) / 1K;
INCLUDE sections.ld

ASSERT(hil_bss_end <= hil_ddr_mib * 1M, "The variables do not fit this board's DDR. Make them smaller, or check HIL_BOARD_RAM_KIB.")
