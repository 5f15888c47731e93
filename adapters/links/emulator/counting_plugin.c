/* A plugin for QEMU that counts how often each block of the firmware runs. */
#include <fcntl.h>
#include <stdbool.h>
#include <stddef.h>
#include <string.h>
#include <sys/mman.h>

#include "block_counts.h"

/* Version 1 of QEMU's plugin interface, for which Debian 12 has no header. */
struct qemu_plugin_tb;
struct qemu_plugin_insn;
enum { USES_NO_REGISTERS = 0, ON_ANY_ACCESS = 3 };
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t id,
                                           void (*callback)(uint64_t, struct qemu_plugin_tb*));
void qemu_plugin_register_vcpu_tb_exec_cb(struct qemu_plugin_tb* code,
                                          void (*callback)(unsigned, void*), int flags, void* data);
void qemu_plugin_register_vcpu_mem_cb(struct qemu_plugin_insn* instruction,
                                      void (*callback)(unsigned, uint32_t, uint64_t, void*),
                                      int flags, int accesses, void* data);
void qemu_plugin_register_flush_cb(uint64_t id, void (*callback)(uint64_t));
size_t qemu_plugin_tb_n_insns(const struct qemu_plugin_tb* code);
uint64_t qemu_plugin_tb_vaddr(const struct qemu_plugin_tb* code);
struct qemu_plugin_insn* qemu_plugin_tb_get_insn(const struct qemu_plugin_tb* code, size_t index);
uint64_t qemu_plugin_insn_vaddr(const struct qemu_plugin_insn* instruction);
size_t qemu_plugin_insn_size(const struct qemu_plugin_insn* instruction);
unsigned qemu_plugin_mem_size_shift(uint32_t access);
bool qemu_plugin_mem_is_store(uint32_t access);
const int qemu_plugin_version = 1;

/* That interface has no clock. This is QEMU's own function, which a build may keep to itself. */
enum { VIRTUAL_CLOCK = 1 };
__attribute__((weak)) int64_t qemu_clock_get_ns(int clock);

static struct hil_block_counts* counts;
static bool watches_writes;
static int64_t halt_time_ns;

enum { SLOTS = 2 * HIL_MOST_BLOCKS };
static struct hil_block* slots[SLOTS]; /* A hash table, by the blocks' addresses. */

static bool is_in_step;
static bool has_counted_step;
static uint64_t instructions_so_far;
static struct hil_block* pending[HIL_MOST_BLOCKS];
static size_t pending_count;

/* The second is that of the last step that ended. An interrupt can hide the first. */
static uint32_t return_address;
static uint32_t usual_return_address;

static struct hil_block** slot_of(uint32_t start, uint32_t end) {
  uint32_t i = (start * 2654435761U + end) % SLOTS;
  while (slots[i] != NULL && (slots[i]->start != start || slots[i]->end != end))
    i = (i + 1) % SLOTS;
  return &slots[i];
}

static void begin_step(void) {
  while (pending_count > 0) pending[--pending_count]->pending_runs = 0;
  instructions_so_far = 0;
  is_in_step = true;
  has_counted_step = false;
}

static void count_step_so_far(void) {
  counts->steps += !has_counted_step;
  has_counted_step = true;
  while (pending_count > 0) {
    struct hil_block* block = pending[--pending_count];
    block->runs_in_steps += block->pending_runs;
    instructions_so_far += (uint64_t)block->pending_runs * block->instructions;
    block->pending_runs = 0;
  }
  counts->instructions_in_step = instructions_so_far;
}

static void on_block(unsigned core, void* data) {
  struct hil_block* block = data;
  (void)core;
  if (counts->has_new_sample) {
    counts->has_new_sample = 0;
    counts->instructions_in_step = 0;
    counts->sample_time_ns = halt_time_ns;
    if (counts->step_function == 0) begin_step();
  }
  if (block->start == counts->step_function) {
    begin_step();
    return_address = counts->last_block_end;
  } else if (is_in_step &&
             (block->start == return_address || block->start == usual_return_address)) {
    count_step_so_far();
    usual_return_address = block->start;
    is_in_step = false;
  }
  if (is_in_step && block->pending_runs++ == 0 && pending_count < HIL_MOST_BLOCKS)
    pending[pending_count++] = block;
  ++block->runs;
  counts->last_block_end = block->end;
}

/* QEMU 7.2 cannot be asked for writes alone: it then reports some reads in their place. */
static void on_access(unsigned core, uint32_t access, uint64_t address, void* data) {
  (void)core;
  (void)data;
  if (!is_in_step || !qemu_plugin_mem_is_store(access)) return;
  for (uint32_t i = 0; i < counts->estimate_range_count; ++i) {
    const struct hil_address_range range = counts->estimate_ranges[i];
    if (address < (uint64_t)range.start + range.size &&
        address + (1U << qemu_plugin_mem_size_shift(access)) > range.start)
      count_step_so_far();
  }
}

static void on_translation(uint64_t id, struct qemu_plugin_tb* code) {
  (void)id;
  const size_t size = qemu_plugin_tb_n_insns(code);
  const struct qemu_plugin_insn* last = qemu_plugin_tb_get_insn(code, size - 1);
  const uint32_t start = (uint32_t)qemu_plugin_tb_vaddr(code);
  const uint32_t end = (uint32_t)(qemu_plugin_insn_vaddr(last) + qemu_plugin_insn_size(last));
  struct hil_block** slot = slot_of(start, end);
  if (*slot == NULL && counts->block_count == HIL_MOST_BLOCKS) return;
  if (*slot == NULL) {
    *slot = &counts->blocks[counts->block_count++];
    **slot = (struct hil_block){.start = start, .end = end, .instructions = (uint32_t)size};
  }
  qemu_plugin_register_vcpu_tb_exec_cb(code, on_block, USES_NO_REGISTERS, *slot);
  for (size_t i = 0; watches_writes && i < size; ++i)
    qemu_plugin_register_vcpu_mem_cb(qemu_plugin_tb_get_insn(code, i), on_access, USES_NO_REGISTERS,
                                     ON_ANY_ACCESS, NULL);
}

/* QEMU drops its translations at each breakpoint. Only then may the clock be read. */
static void on_flush(uint64_t id) {
  (void)id;
  if (qemu_clock_get_ns != NULL) halt_time_ns = qemu_clock_get_ns(VIRTUAL_CLOCK);
}

/* The arguments are counts=FILE and, to watch the estimate, writes=on. */
int qemu_plugin_install(uint64_t id, const void* emulator, int argc, char** argv) {
  (void)emulator;
  const char* file = argc > 0 ? strchr(argv[0], '=') : NULL;
  if (file == NULL) return 1;
  counts =
      mmap(NULL, sizeof *counts, PROT_READ | PROT_WRITE, MAP_SHARED, open(file + 1, O_RDWR), 0);
  if (counts == MAP_FAILED) return 1;
  watches_writes = argc > 1;
  /* After a reset, a new QEMU goes on with the counts of the last. */
  for (struct hil_block* block = counts->blocks; block != counts->blocks + counts->block_count;
       ++block) {
    block->pending_runs = 0;
    *slot_of(block->start, block->end) = block;
  }
  qemu_plugin_register_vcpu_tb_trans_cb(id, on_translation);
  qemu_plugin_register_flush_cb(id, on_flush);
  return 0;
}
