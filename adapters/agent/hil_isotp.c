#include "hil_isotp.h"

/* The upper half of a frame's first octet. */
#define SINGLE_FRAME 0x00U
#define FIRST_FRAME 0x10U
#define CONSECUTIVE_FRAME 0x20U
#define FLOW_CONTROL 0x30U

/* The lower half, in a flow control frame. */
#define CONTINUE 0U
#define WAIT 1U

#define CLASSIC_OCTETS 8U
#define FD_OCTETS 64U
#define LONGEST_SHORT_MESSAGE 4095U /* A longer one has its length in 32 bits. */
#define PADDING 0xCCU               /* It needs no stuff bits. */
#define FLOW_CONTROL_TIMEOUT_US 1000000UL

static unsigned frame_octets(const hil_isotp* isotp) {
  return isotp->config->is_fd ? FD_OCTETS : CLASSIC_OCTETS;
}

/* Beyond 8, CAN FD has only the lengths 12, 16, 20, 24, 32, 48 and 64. */
static unsigned padded_length(unsigned length) {
  if (length <= CLASSIC_OCTETS) return CLASSIC_OCTETS;
  return length <= 24U ? (length + 3U) / 4U * 4U : (length + 15U) / 16U * 16U;
}

static bool send_padded(const hil_isotp* isotp, hil_octet* frame, unsigned length) {
  const unsigned padded = padded_length(length);
  while (length < padded) frame[length++] = PADDING;
  return isotp->config->send_frame(isotp->config->context, frame, padded);
}

static size_t first_message_size(const hil_isotp* isotp) {
  return (size_t)isotp->config->queue[0] << 8 | isotp->config->queue[1];
}

static void remove_first_message(hil_isotp* isotp) {
  hil_octet* queue = isotp->config->queue;
  const size_t taken = HIL_ISOTP_QUEUE_OCTETS(first_message_size(isotp));
  isotp->queued -= taken;
  for (size_t i = 0; i < isotp->queued; ++i) queue[i] = queue[taken + i];
  isotp->phase = HIL_ISOTP_IDLE;
  isotp->sent = 0;
}

static void give_up_first_message(hil_isotp* isotp) {
  ++isotp->unsent_messages;
  remove_first_message(isotp);
}

/* Writes what goes before the data in the next frame, and returns its length. */
static unsigned write_heading(const hil_isotp* isotp, size_t size, hil_octet* frame) {
  if (isotp->phase == HIL_ISOTP_SENDING) {
    frame[0] = (hil_octet)(CONSECUTIVE_FRAME | isotp->next_sent_number);
    return 1;
  }
  if (size < CLASSIC_OCTETS) {
    frame[0] = (hil_octet)(SINGLE_FRAME | size);
    return 1;
  }
  frame[1] = (hil_octet)(size & 0xFFU);
  if (size + 2U <= frame_octets(isotp)) {
    frame[0] = SINGLE_FRAME;
    return 2;
  }
  if (size <= LONGEST_SHORT_MESSAGE) {
    frame[0] = (hil_octet)(FIRST_FRAME | size >> 8);
    return 2;
  }
  frame[0] = FIRST_FRAME;
  frame[1] = frame[2] = frame[3] = 0;
  frame[4] = (hil_octet)(size >> 8);
  frame[5] = (hil_octet)(size & 0xFFU);
  return 6;
}

static bool send_next_frame(hil_isotp* isotp) {
  const hil_octet* message = isotp->config->queue + HIL_ISOTP_QUEUE_OCTETS(0U);
  const size_t size = first_message_size(isotp);
  hil_octet frame[FD_OCTETS];
  unsigned length = write_heading(isotp, size, frame);
  size_t sent = isotp->sent;
  while (length < frame_octets(isotp) && sent < size) frame[length++] = message[sent++];
  if (!send_padded(isotp, frame, length)) return false;

  isotp->sent = sent;
  if (sent == size) {
    remove_first_message(isotp);
  } else if (isotp->phase == HIL_ISOTP_IDLE) {
    isotp->next_sent_number = 1;
    isotp->phase = HIL_ISOTP_WAITING;
  } else {
    isotp->next_sent_number = (isotp->next_sent_number + 1U) & 0x0FU;
    if (isotp->left_in_sent_block != 0 && --isotp->left_in_sent_block == 0)
      isotp->phase = HIL_ISOTP_WAITING;
  }
  return true;
}

/* STmin is in milliseconds, or from 0xF1 in tenths of one. A reserved value means the longest. */
static uint_least32_t gap_us_of(unsigned code) {
  if (code >= 0xF1U && code <= 0xF9U) return (uint_least32_t)100U * (code - 0xF0U);
  return (uint_least32_t)1000U * (code <= 0x7FU ? code : 0x7FU);
}

static void take_flow_control(hil_isotp* isotp, const hil_octet* data, unsigned length) {
  const unsigned status = data[0] & 0x0FU;
  if (isotp->phase != HIL_ISOTP_WAITING || length < 3U) return;
  if (status == CONTINUE) {
    isotp->phase = HIL_ISOTP_SENDING;
    isotp->left_in_sent_block = data[1] & 0xFFU;
    isotp->gap_us = gap_us_of(data[2] & 0xFFU);
  } else if (status == WAIT) {
    isotp->restarts_wait = true;
  } else {
    give_up_first_message(isotp);
  }
}

static void deliver_piece(hil_isotp* isotp, const hil_octet* octets, unsigned count) {
  if (count > isotp->left_to_receive) count = (unsigned)isotp->left_to_receive;
  isotp->left_to_receive -= count;
  isotp->config->deliver(isotp->config->context, octets, count);
}

static void begin_message(hil_isotp* isotp, uint_least32_t size) {
  if (isotp->left_to_receive != 0) ++isotp->broken_messages;
  isotp->left_to_receive = size;
  isotp->next_received_number = 1;
  isotp->received_in_block = 0;
}

static void take_single_frame(hil_isotp* isotp, const hil_octet* data, unsigned length) {
  const unsigned heading = length > CLASSIC_OCTETS ? 2U : 1U;
  const unsigned size = data[heading - 1U] & 0xFFU;
  if (size == 0 || size > length - heading) return;
  begin_message(isotp, size);
  deliver_piece(isotp, data + heading, size);
}

static void take_first_frame(hil_isotp* isotp, const hil_octet* data, unsigned length) {
  if (length < CLASSIC_OCTETS) return;
  uint_least32_t size = (uint_least32_t)(data[0] & 0x0FU) << 8 | (data[1] & 0xFFU);
  const unsigned heading = size == 0 ? 6U : 2U;
  for (unsigned i = 2; i < heading; ++i) size = size << 8 | (data[i] & 0xFFU);
  if (size <= length - heading) return;
  begin_message(isotp, size);
  isotp->owes_flow_control = true;
  deliver_piece(isotp, data + heading, length - heading);
}

static void take_consecutive_frame(hil_isotp* isotp, const hil_octet* data, unsigned length) {
  if (isotp->left_to_receive == 0) return;
  if ((data[0] & 0x0FU) != isotp->next_received_number) {
    begin_message(isotp, 0);
    return;
  }
  isotp->next_received_number = (isotp->next_received_number + 1U) & 0x0FU;
  deliver_piece(isotp, data + 1, length - 1U);
  if (isotp->left_to_receive != 0 && ++isotp->received_in_block == isotp->config->block_size) {
    isotp->received_in_block = 0;
    isotp->owes_flow_control = true;
  }
}

void hil_isotp_init(hil_isotp* isotp, const hil_isotp_config* config) {
  static const hil_isotp blank;
  *isotp = blank;
  isotp->config = config;
}

bool hil_isotp_send(hil_isotp* isotp, const hil_octet* octets, size_t count) {
  const size_t room = isotp->config->queue_size - isotp->queued;
  if (count == 0 || count >> 8 > 0xFFU || count > room ||
      room - count < HIL_ISOTP_QUEUE_OCTETS(0U)) {
    ++isotp->unsent_messages;
    return false;
  }
  hil_octet* end = isotp->config->queue + isotp->queued;
  *end++ = (hil_octet)(count >> 8);
  *end++ = (hil_octet)(count & 0xFFU);
  for (size_t i = 0; i < count; ++i) end[i] = octets[i];
  isotp->queued += HIL_ISOTP_QUEUE_OCTETS(count);
  return true;
}

void hil_isotp_receive(hil_isotp* isotp, const hil_octet* data, unsigned length) {
  if (length < 2U) return;
  const unsigned type = data[0] & 0xF0U;
  if (type == SINGLE_FRAME) take_single_frame(isotp, data, length);
  if (type == FIRST_FRAME) take_first_frame(isotp, data, length);
  if (type == CONSECUTIVE_FRAME) take_consecutive_frame(isotp, data, length);
  if (type == FLOW_CONTROL) take_flow_control(isotp, data, length);
}

void hil_isotp_poll(hil_isotp* isotp, uint_least32_t now_us) {
  if (isotp->owes_flow_control) {
    hil_octet frame[CLASSIC_OCTETS] = {FLOW_CONTROL | CONTINUE};
    frame[1] = (hil_octet)isotp->config->block_size;
    frame[2] = (hil_octet)isotp->config->gap_ms;
    isotp->owes_flow_control = !send_padded(isotp, frame, 3);
  }
  if (isotp->restarts_wait) isotp->since_us = now_us;
  isotp->restarts_wait = false;

  while (isotp->queued != 0) {
    const uint_least32_t waited_us = (now_us - isotp->since_us) & 0xFFFFFFFFU;
    if (isotp->phase == HIL_ISOTP_WAITING) {
      if (waited_us < FLOW_CONTROL_TIMEOUT_US) return;
      give_up_first_message(isotp);
      continue;
    }
    if (isotp->phase == HIL_ISOTP_SENDING && waited_us < isotp->gap_us) return;
    if (!send_next_frame(isotp)) return;
    isotp->since_us = now_us;
  }
}
