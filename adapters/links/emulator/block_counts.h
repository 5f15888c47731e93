/* The memory that the bench shares with its plugin in QEMU. */
#ifndef HIL_BLOCK_COUNTS_H
#define HIL_BLOCK_COUNTS_H

#include <stdint.h>

enum { HIL_MOST_BLOCKS = 1 << 18, HIL_MOST_ESTIMATE_RANGES = 64 };

/* Instructions that run one after another, as QEMU translates them. */
struct hil_block {
  uint32_t start;
  uint32_t end;
  uint32_t instructions;
  uint32_t pending_runs; /* In a step that may or may not go on for long enough to count them. */
  uint64_t runs;
  uint64_t runs_in_steps;
};

struct hil_address_range {
  uint32_t start;
  uint32_t size;
};

/* A step is a call of a function. With no function, it lasts from when the bench hands a sample
 * over to the last write to the estimate. The bench writes only while the core is halted. */
struct hil_block_counts {
  /* From the bench. */
  uint32_t step_function;
  uint32_t has_new_sample;
  uint32_t estimate_range_count;
  struct hil_address_range estimate_ranges[HIL_MOST_ESTIMATE_RANGES];

  /* From the plugin. */
  uint64_t steps;
  uint64_t instructions_in_step;
  int64_t sample_time_ns; /* Emulated, or 0 where QEMU does not tell. */
  uint32_t last_block_end;
  uint32_t block_count;
  struct hil_block blocks[HIL_MOST_BLOCKS];
};

#endif
