#ifndef HIL_REFERENCE_BOARD_H
#define HIL_REFERENCE_BOARD_H

#include "hil_board.h"

struct hil_reference_board {
  const char* name;
  void* estimator_memory;
  size_t estimator_bytes;
};

#ifdef __cplusplus
extern "C" {
#endif

extern const struct hil_reference_board hil_this_board;

#ifdef __cplusplus
}
#endif

#endif
