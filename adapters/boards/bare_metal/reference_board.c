/* All that differs between the reference images of one chip, beside the port's settings. */
#include "reference_board.h"

static unsigned char memory[HIL_REFERENCE_KIB * 1024UL];

const struct hil_reference_board hil_this_board = {HIL_REFERENCE_NAME, memory, sizeof memory};
