/* The target's end of the link. Add hil_agent.c and hil_frame.c to the firmware, and then:
 *
 *   static void step(void* context, const hil_sample* sample, hil_answer* answer) {
 *     answer->outputs[0] = my_filter(sample->readings[0]);
 *   }
 *   static const hil_firmware firmware = {.name = "mine", .transmit = uart_send, .step = step};
 *   static hil_agent agent;
 *
 *   hil_agent_init(&agent, &firmware);      once
 *   hil_agent_receive(&agent, &octet, 1);   from the UART's interrupt, or wherever octets arrive
 *   hil_agent_poll(&agent);                 from the main loop
 *
 * A datagram, or any other whole buffer, goes to hil_agent_handle in place of those two.
 *
 * Memory: all state is in the hil_agent, whose size hil_config.h sets. There is no heap.
 * Time: nothing waits. A poll handles only the octets that had arrived when it began.
 * Lifetime: the hil_firmware, and all that it points to, must outlive the agent.
 * Concurrency: on one core, hil_agent_receive may interrupt hil_agent_poll. Every callback runs
 * within hil_agent_poll or hil_agent_handle, and neither of these may interrupt the other. */
#ifndef HIL_AGENT_H
#define HIL_AGENT_H

#include "hil_messages.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
  unsigned role; /* HIL_SENSOR, HIL_INPUT or HIL_OUTPUT. */
  const char* name;
  unsigned size; /* 1 for an input or output. */
} hil_channel;

/* A variable that the scenario's parameter of the same name sets before the run starts. */
typedef struct {
  const char* name;
  hil_real* values;
  unsigned count;
} hil_tunable;

/* Only `transmit` and `step` are required. Each callback is given `context` first. */
typedef struct {
  const char* name;
  const char* build;

  /* Sends or queues one whole frame. The octets stay untouched until the next request is handled,
   * which in real time may be at once: copy them, or finish sending before the next poll. */
  void (*transmit)(void* context, const hil_octet* octets, size_t count);

  /* Runs the estimator on one sample: once, and in order, whatever the link repeats. */
  void (*step)(void* context, const hil_sample* sample, hil_answer* answer);

  /* A counter that rises at `clock_hz` and wraps at 2^32. It times each step. */
  uint_least32_t (*clock)(void* context);
  uint_least32_t clock_hz;

  /* Sensors, then inputs, then outputs. Any other layout is refused. With none, all are taken. */
  const hil_channel* channels;
  unsigned channel_count;

  const hil_tunable* tunables;
  unsigned tunable_count;

  /* A bench has called. Its parameters follow, so this is the place to restore their defaults. */
  void (*prepare)(void* context);

  /* Gets each parameter that no tunable took. Returns whether it has a use for it. */
  bool (*parameter)(void* context, const hil_parameter* parameter);

  /* Samples follow: reset the estimator. Returns NULL, or the reason to refuse the run. */
  const char* (*start)(void* context, const hil_layout* layout);

  /* The bench has ended the run. A bench that dies does not. */
  void (*stop)(void* context);

  void* context;

  /* The most bytes of stack that the run has used. The bench asks at its end. */
  uint_least32_t (*stack_peak)(void* context);
} hil_firmware;

#if HIL_QUEUE_BITS <= 8
typedef unsigned char hil_queue_index;
#else
typedef unsigned hil_queue_index;
#endif

typedef enum { HIL_IDLE, HIL_SETTING_UP, HIL_RUNNING } hil_phase;

/* Firmware may read the first three members. The rest are the agent's own. */
typedef struct {
  hil_phase phase;
  hil_layout layout;
  hil_counters counters;

  const hil_firmware* firmware;
  uint_least32_t run_id;
  uint_least32_t earlier_run_id;
  hil_header last_request;
  unsigned channels_agreed;
  unsigned readings_agreed;
  bool has_stepped;
  hil_sample sample;
  hil_answer answer;

  volatile hil_octet queue[1U << HIL_QUEUE_BITS];
  volatile hil_queue_index queue_head; /* Written by hil_agent_receive alone. */
  volatile hil_queue_index queue_tail; /* Written by hil_agent_poll alone. */
  hil_octet request[HIL_FRAME_OCTETS(HIL_REQUEST_OCTETS)];
  size_t request_length;
  hil_octet reply[HIL_FRAME_OCTETS(HIL_REPLY_OCTETS)];
  size_t reply_length;
} hil_agent;

/* The sizes are part of each function's name. Files built with different sizes then fail to link,
 * where they would otherwise disagree in silence about what a hil_agent holds. */
#define HIL_JOIN(name, a, b, c, d, e, f) name##_sized_##a##_##b##_##c##_##d##_##e##_##f
#define HIL_EXPAND_AND_JOIN(name, a, b, c, d, e, f) HIL_JOIN(name, a, b, c, d, e, f)
#define HIL_SIZED(name)                                                                            \
  HIL_EXPAND_AND_JOIN(name, HIL_MAX_READINGS, HIL_MAX_INPUTS, HIL_MAX_OUTPUTS, HIL_MAX_COVARIANCE, \
                      HIL_REAL_BITS, HIL_QUEUE_BITS)
#define hil_agent_init HIL_SIZED(hil_agent_init)
#define hil_agent_receive HIL_SIZED(hil_agent_receive)
#define hil_agent_poll HIL_SIZED(hil_agent_poll)
#define hil_agent_handle HIL_SIZED(hil_agent_handle)

void hil_agent_init(hil_agent* agent, const hil_firmware* firmware);

/* Queues received octets, and returns how many fitted. The rest count as overflown. */
size_t hil_agent_receive(hil_agent* agent, const hil_octet* octets, size_t count);

/* Handles the queued octets: steps the estimator for each new sample, and transmits the replies. */
void hil_agent_poll(hil_agent* agent);

/* Handles any number of octets at once, without the queue. It runs the estimator, so call it from
 * the main loop or the network's thread, and not from an interrupt. */
void hil_agent_handle(hil_agent* agent, const hil_octet* octets, size_t count);

#ifdef __cplusplus
}
#endif

#endif
