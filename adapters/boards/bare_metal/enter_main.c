/* From reset to main, on a 32-bit core that has its stack and its floating-point unit. */
#include "port.h"

typedef void (*constructor)(void);

/* From the linker script. */
extern const uint32_t hil_data_image[];
extern uint32_t hil_data_start[], hil_data_end[], hil_bss_start[], hil_bss_end[];
extern const constructor hil_constructors_start[], hil_constructors_end[];

int main(void);

void board_enter_main(void) {
  const uint32_t* image = hil_data_image;
  for (uint32_t* word = hil_data_start; word != hil_data_end; ++word) *word = *image++;
  for (uint32_t* word = hil_bss_start; word != hil_bss_end; ++word) *word = 0;
  board_paint_stack();
  for (const constructor* next = hil_constructors_start; next != hil_constructors_end; ++next) {
    (*next)();
  }
  main();
}
