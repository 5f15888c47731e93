/* Firmware of a known cost, which crashes on request. It answers with its first reading. */
#include "hil_firmware.h"

static hil_real extra_hundreds; /* Of instructions, in each step. */
static hil_real stack_bytes;
static hil_real crash_after = -1; /* So many steps since the start. */
static hil_real steps;

static const hil_tunable tunables[] = {{"extra_hundreds", &extra_hundreds, 1},
                                       {"stack_bytes", &stack_bytes, 1},
                                       {"crash_after", &crash_after, 1}};

__attribute__((noinline)) static void use_stack(unsigned bytes) {
  volatile char* block = __builtin_alloca(bytes + 1);
  block[0] = 0;
}

/* Each turn is 100 instructions. */
static void spend(unsigned turns) {
#ifdef __arm__
  __asm__ volatile("1:\n.rept 98\nnop\n.endr\nsubs %0, %0, #1\nbne 1b" : "+r"(turns) : : "cc");
#elif defined(__riscv)
  __asm__ volatile("1:\n.rept 98\nnop\n.endr\naddi %0, %0, -1\nbnez %0, 1b" : "+r"(turns));
#elif defined(__AVR__)
  __asm__ volatile("1:\n.rept 97\nnop\n.endr\nsbiw %0, 1\nbreq 2f\nrjmp 1b\n2:"
                   : "+w"(turns)
                   :
                   : "cc");
#else
  (void)turns;
#endif
}

static const char* start(void* context, const hil_layout* layout) {
  (void)context;
  (void)layout;
  steps = 0;
  return NULL;
}

static void step(void* context, const hil_sample* sample, hil_answer* answer) {
  (void)context;
  if (steps++ == crash_after) __builtin_trap();
  spend(20U + (unsigned)extra_hundreds);
  use_stack((unsigned)stack_bytes);
  answer->outputs[0] = sample->readings[0];
}

void hil_describe_firmware(hil_firmware* firmware) {
  firmware->name = "drill";
  firmware->tunables = tunables;
  firmware->tunable_count = 3;
  firmware->start = start;
  firmware->step = step;
}
