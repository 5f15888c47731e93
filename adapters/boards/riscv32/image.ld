/* QEMU's virt machine starts at the foot of its RAM. */
MEMORY
{
  CODE (rx) : ORIGIN = 0x80000000, LENGTH = 8M
  RAM (rw) : ORIGIN = 0x80800000, LENGTH = 64M
}

REGION_ALIAS("DATA", RAM);
ENTRY(on_reset)
hil_stack_bytes = 256K;
INCLUDE sections.ld
