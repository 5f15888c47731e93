#include "port.h"

/* An index is one octet, so that every board reads and writes it in one access. */
static volatile hil_octet outbox[256];
static volatile uint8_t outbox_head;
static volatile uint8_t outbox_tail;

static hil_agent* volatile listener;

void board_on_octet(hil_octet octet) {
  if (listener != NULL) hil_agent_receive(listener, &octet, 1);
}

void board_on_room(void) {
  while (outbox_tail != outbox_head && port_try_send(outbox[outbox_tail])) ++outbox_tail;
  port_await_room(outbox_tail != outbox_head);
}

static void start_sending(void) {
  port_mask_interrupts();
  board_on_room();
  port_unmask_interrupts();
}

static void enqueue(hil_octet octet) {
  while ((uint8_t)(outbox_head + 1U) == outbox_tail) start_sending();
  outbox[outbox_head] = octet;
  ++outbox_head;
}

void hil_board_transmit(const hil_octet* octets, size_t count) {
  for (size_t i = 0; i < count; ++i) enqueue(octets[i]);
  start_sending();
}

void hil_board_print(const char* text) {
  while (*text != '\0') enqueue((hil_octet)*text++);
  start_sending();
}

bool board_is_idle(void) {
  return listener->queue_head == listener->queue_tail;
}

void hil_board_serve(hil_agent* agent) {
  port_mask_interrupts(); /* A pointer may take more than one write. */
  listener = agent;
  port_unmask_interrupts();
  for (;;) {
    hil_agent_poll(agent);
    port_sleep();
  }
}

static void send_now(char letter) {
  while (!port_try_send((hil_octet)letter)) {
  }
}

void board_report_words(const char* const* words) {
  send_now('\0'); /* It ends a frame that was under way. */
  for (; *words != NULL; ++words) {
    for (const char* letter = *words; *letter != '\0'; ++letter) send_now(*letter);
  }
  /* The further line ends push the first out of the UART before a reset can cut it off. */
  for (int i = 0; i < 3; ++i) send_now('\n');
}

void board_report_fault(const char* what, uint_least32_t address) {
  char digits[9] = {0};
  for (int i = 7; i >= 0; --i, address >>= 4) digits[i] = "0123456789abcdef"[address & 15U];
  const char* const words[] = {what, " at 0x", digits, NULL};
  board_report_words(words);
}
