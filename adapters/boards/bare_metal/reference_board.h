#ifndef HIL_REFERENCE_BOARD_H
#define HIL_REFERENCE_BOARD_H

#include <stddef.h>

typedef struct {
  const char* name;
  void* estimator_memory;
  size_t estimator_bytes;
} hil_reference_board;

#ifdef __cplusplus
extern "C" {
#endif

extern const hil_reference_board hil_this_board;

#ifdef __cplusplus
}
#endif

#endif
