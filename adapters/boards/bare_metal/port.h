/* Between the code that all bare-metal boards share, and the registers of one. */
#ifndef HIL_PORT_H
#define HIL_PORT_H

#include "hil_board.h"

#ifndef HIL_BOARD_BAUD
#define HIL_BOARD_BAUD 115200UL
#endif

/* ---- From each board, beside hil_board_init and its clock ------------------------------------ */

/* Gives false where the UART has no room. */
bool port_try_send(hil_octet octet);

/* Whether the UART is to interrupt when it has room. */
void port_await_room(bool is_awaited);

void port_mask_interrupts(void);
void port_unmask_interrupts(void);

/* May wait for an interrupt, if board_is_idle. */
void port_sleep(void);

/* ---- For each board -------------------------------------------------------------------------- */

/* From the UART's interrupt. */
void board_on_octet(hil_octet octet);
void board_on_room(void);

bool board_is_idle(void);

/* On a 32-bit core: sets the variables up, and runs main. */
void board_enter_main(void);

/* Marks the free part of the stack, so that hil_board_stack_peak can tell what was used since. */
void board_paint_stack(void);

/* These two print a line without the help of interrupts. The list of words ends with NULL. */
void board_report_words(const char* const* words);
void board_report_fault(const char* what, uint_least32_t address);

#endif
