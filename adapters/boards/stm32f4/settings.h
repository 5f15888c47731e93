/* What follows from a board's settings. The limits are those in ST's device headers and HAL. */
#ifndef HIL_STM32F4_SETTINGS_H
#define HIL_STM32F4_SETTINGS_H

#include "port.h"

#define MHZ 1000000UL

/* ---- Clocks ---------------------------------------------------------------------------------- */

#ifndef HIL_BOARD_MODEL
#define HIL_BOARD_MODEL 405
#endif

/* The F429 and F446 reach 180 MHz only in their over-drive mode, which is left off. */
#if HIL_BOARD_MODEL == 401
#define CORE_MHZ 84U
#define VOLTAGE_SCALE 2U
#elif HIL_BOARD_MODEL == 411
#define CORE_MHZ 100U
#define VOLTAGE_SCALE 3U
#elif HIL_BOARD_MODEL == 405 || HIL_BOARD_MODEL == 407
#define CORE_MHZ 168U
#define VOLTAGE_SCALE 1U
#elif HIL_BOARD_MODEL == 429 || HIL_BOARD_MODEL == 446
#define CORE_MHZ 168U
#define VOLTAGE_SCALE 3U
#else
#error "HIL_BOARD_MODEL must be 401, 405, 407, 411, 429 or 446."
#endif

#ifndef HIL_BOARD_CRYSTAL_HZ
#define HIL_BOARD_CRYSTAL_HZ 0 /* There is none. */
#elif HIL_BOARD_CRYSTAL_HZ % MHZ != 0 || HIL_BOARD_CRYSTAL_HZ > 26 * MHZ || \
    (HIL_BOARD_CRYSTAL_HZ != 0 && HIL_BOARD_CRYSTAL_HZ < 4 * MHZ)
#error "HIL_BOARD_CRYSTAL_HZ must be a whole number of MHz from 4 to 26, or 0 for none."
#endif

/* 1 where a clock signal comes in place of a crystal, as from a Nucleo's ST-Link. */
#ifndef HIL_BOARD_CRYSTAL_BYPASS
#define HIL_BOARD_CRYSTAL_BYPASS 0
#endif

#define IS_FAST_CHIP (CORE_MHZ > 100U)
#define PLL_P (IS_FAST_CHIP ? 2U : 4U)
#define VCO_MHZ (CORE_MHZ * PLL_P)
#define PLL_Q ((VCO_MHZ + 47U) / 48U)       /* USB's clock may not pass 48 MHz. */
#define WAIT_STATES ((CORE_MHZ - 1U) / 30U) /* For a supply of 2.7 V and up. */
#define APB2_HZ (CORE_MHZ * MHZ / (IS_FAST_CHIP ? 2U : 1U))
#define APB1_HZ (APB2_HZ / 2U)

/* ---- The UART -------------------------------------------------------------------------------- */

/* The pins that can carry one: the UART's number, 1 for RX, the port from A, and the pin. */
#define PA9 0x1009
#define PA10 0x110A
#define PB6 0x1016
#define PB7 0x1117
#define PA2 0x2002
#define PA3 0x2103
#define PD5 0x2035
#define PD6 0x2136
#define PB10 0x301A
#define PB11 0x311B
#define PC10 0x302A
#define PC11 0x312B
#define PD8 0x3038
#define PD9 0x3139
#define PC6 0x6026
#define PC7 0x6127
#define PG14 0x606E
#define PG9 0x6169
#define ROLE_OF(pin) ((pin) >> 8)
#define PORT_OF(pin) (((pin) >> 4) & 15U)
#define NUMBER_OF(pin) ((pin)&15U)

#ifndef HIL_BOARD_UART
#define HIL_BOARD_UART 1
#endif
#if HIL_BOARD_UART != 1 && HIL_BOARD_UART != 2 && HIL_BOARD_UART != 6 && \
    !(HIL_BOARD_UART == 3 && IS_FAST_CHIP)
#error "HIL_BOARD_UART must be 1, 2, 3 or 6. The F401 and the F411 have no USART3."
#endif

#define BY_UART(one, two, three, six) \
  (HIL_BOARD_UART == 1   ? (one)      \
   : HIL_BOARD_UART == 2 ? (two)      \
   : HIL_BOARD_UART == 3 ? (three)    \
                         : (six))

#ifndef HIL_BOARD_TX_PIN
#define HIL_BOARD_TX_PIN BY_UART(PB6, PA2, PD8, PC6)
#endif
#ifndef HIL_BOARD_RX_PIN
#define HIL_BOARD_RX_PIN BY_UART(PB7, PA3, PD9, PC7)
#endif
#if ROLE_OF(HIL_BOARD_TX_PIN) != 16 * HIL_BOARD_UART || \
    ROLE_OF(HIL_BOARD_RX_PIN) != 16 * HIL_BOARD_UART + 1
#error \
    "HIL_BOARD_TX_PIN or HIL_BOARD_RX_PIN cannot carry this UART. stm32f4/settings.h lists the pins."
#endif

#define UART_BASE BY_UART(0x40011000U, 0x40004400U, 0x40004800U, 0x40011400U)
#define UART_IRQ BY_UART(37U, 38U, 39U, 71U)
#define UART_CLOCK_BIT BY_UART(4U, 17U, 18U, 5U)
#define UART_PIN_FUNCTION BY_UART(7U, 7U, 7U, 8U)
#define UART_IS_ON_APB2 BY_UART(1, 0, 0, 1)
#define UART_HZ (UART_IS_ON_APB2 ? APB2_HZ : APB1_HZ)
#define BAUD_DIVISOR ((UART_HZ + HIL_BOARD_BAUD / 2U) / HIL_BOARD_BAUD)
#if BAUD_DIVISOR < 16 || BAUD_DIVISOR > 0xFFFF ||        \
    BAUD_DIVISOR * HIL_BOARD_BAUD > UART_HZ / 50 * 51 || \
    BAUD_DIVISOR * HIL_BOARD_BAUD < UART_HZ / 50 * 49
#error "This UART cannot make the baud rate to within 2%. Try 115200, 921600 or 2000000."
#endif

/* Runs the core at CORE_MHZ. */
void port_start_clocks(void);

#endif
