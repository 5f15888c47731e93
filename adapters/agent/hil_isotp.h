/* Carries the agent's frames over CAN or CAN FD, by ISO-TP (ISO 15765-2) with normal addressing.
 * Firmware that has no CAN leaves this file out. Otherwise add hil_isotp.c, and then:
 *
 *   static void deliver(void* context, const hil_octet* octets, size_t count) {
 *     hil_agent_receive(&agent, octets, count);
 *   }
 *   static void transmit(void* context, const hil_octet* octets, size_t count) {
 *     hil_isotp_send(&isotp, octets, count);    this is the hil_firmware's `transmit`
 *   }
 *   static hil_octet queue[HIL_ISOTP_QUEUE_OCTETS(sizeof agent.reply)];
 *   static const hil_isotp_config config = {
 *       .send_frame = can_send, .deliver = deliver, .queue = queue, .queue_size = sizeof queue};
 *
 *   hil_isotp_init(&isotp, &config);            once
 *   hil_isotp_receive(&isotp, data, length);    for each frame with the bench's identifier
 *   hil_agent_poll(&agent);                     after each of those
 *   hil_isotp_poll(&isotp, micros());           in each pass of the main loop
 *
 * Memory: all state is in the hil_isotp and the queue. There is no heap. A message is delivered in
 * pieces as its frames come, so nothing is stored for it.
 * Time: nothing waits.
 * Concurrency: none of these functions may interrupt another. */
#ifndef HIL_ISOTP_H
#define HIL_ISOTP_H

#include "hil_frame.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The identifiers that the bench uses unless it is told others. CANopen leaves both unused. */
#define HIL_CAN_TO_TARGET 0x6E0U
#define HIL_CAN_TO_BENCH 0x6E1U

/* What one message of `size` octets takes in the queue. */
#define HIL_ISOTP_QUEUE_OCTETS(size) ((size) + 2U)

typedef struct {
  /* Hands one frame to the CAN controller, which must send frames in the order that it gets them.
   * Returns false where it has no room: the frame is then offered again at the next poll. */
  bool (*send_frame)(void* context, const hil_octet* data, unsigned length);

  /* Gets the next piece of a message. */
  void (*deliver)(void* context, const hil_octet* octets, size_t count);

  hil_octet* queue; /* For the messages that wait to be sent. */
  size_t queue_size;

  bool is_fd; /* Frames are sent with up to 64 octets. Either size is received. */

  /* What the other end is asked for. Zero sets no limit. A controller with few receive mailboxes
   * needs one of the two. */
  unsigned block_size; /* Frames, up to 255, after which it must wait for leave to go on. */
  unsigned gap_ms;     /* Between two frames, up to 127. */

  void* context;
} hil_isotp_config;

typedef enum { HIL_ISOTP_IDLE, HIL_ISOTP_WAITING, HIL_ISOTP_SENDING } hil_isotp_phase;

/* Firmware may read the first three members. The rest are its own. */
typedef struct {
  uint_least32_t unsent_messages; /* The queue was full, or the other end refused or was silent. */
  uint_least32_t broken_messages; /* A frame was missing from one that came. */
  size_t queued;                  /* Octets. */

  const hil_isotp_config* config;

  hil_isotp_phase phase;
  size_t sent; /* Of the first message in the queue. */
  unsigned next_sent_number;
  unsigned left_in_sent_block; /* Zero for no limit. */
  uint_least32_t gap_us;
  uint_least32_t since_us; /* The last frame, or the last request to wait. */
  bool restarts_wait;

  uint_least32_t left_to_receive;
  unsigned next_received_number;
  unsigned received_in_block;
  bool owes_flow_control;
} hil_isotp;

void hil_isotp_init(hil_isotp* isotp, const hil_isotp_config* config);

/* Copies a message of 1 to 65,535 octets into the queue. Returns false where it does not fit. */
bool hil_isotp_send(hil_isotp* isotp, const hil_octet* octets, size_t count);

/* Takes the data of one received frame. */
void hil_isotp_receive(hil_isotp* isotp, const hil_octet* data, unsigned length);

/* Sends the frames that are due. `now_us` rises, and wraps at 2^32. */
void hil_isotp_poll(hil_isotp* isotp, uint_least32_t now_us);

#ifdef __cplusplus
}
#endif

#endif
