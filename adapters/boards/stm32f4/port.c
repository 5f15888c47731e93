/* An STM32F4's UART, its step timer and its sleep. */
#include "port.h"

#include "registers.h"
#include "settings.h"

#define SYSTICK_BITS 24U
#define SYSTICK_MASK ((1UL << SYSTICK_BITS) - 1U)

static volatile uint32_t systick_wraps;

static void set_field(volatile uint32_t* fields, unsigned bits, unsigned place, uint32_t value) {
  const uint32_t mask = (1U << bits) - 1U;
  *fields = (*fields & ~(mask << (bits * place))) | value << (bits * place);
}

static void give_pin_to_uart(unsigned pin) {
  const unsigned port = PORT_OF(pin);
  const unsigned number = NUMBER_OF(pin);
  RCC_AHB1ENR |= 1U << port;
  (void)RCC_AHB1ENR; /* A peripheral's clock takes two cycles to arrive. */
  set_field(&GPIO_AFR(port, number / 8U), 4, number % 8U, UART_PIN_FUNCTION);
  set_field(&GPIO_OSPEEDR(port), 2, number, GPIO_MEDIUM_SPEED);
  set_field(&GPIO_PUPDR(port), 2, number, GPIO_PULL_UP);
  set_field(&GPIO_MODER(port), 2, number, GPIO_ALTERNATE);
}

static void start_uart(void) {
  set_field(UART_IS_ON_APB2 ? &RCC_APB2ENR : &RCC_APB1ENR, 1, UART_CLOCK_BIT, 1);
  give_pin_to_uart(HIL_BOARD_TX_PIN);
  give_pin_to_uart(HIL_BOARD_RX_PIN);
  USART_BRR = BAUD_DIVISOR;
  USART_CR1 = USART_CR1_UE | USART_CR1_TE | USART_CR1_RE | USART_CR1_RXNEIE;
  NVIC_ISER(UART_IRQ) = 1U << (UART_IRQ % 32U);
}

void hil_board_init(void) {
  /* Without this, a debugger can attach to a sleeping core only while it is held in reset. */
  DBGMCU_CR |= DBGMCU_CR_DBG_SLEEP;
  port_start_clocks();
  start_uart();
  SYST_RVR = SYSTICK_MASK;
  SYST_CVR = 0;
  SYST_CSR = SYST_CSR_RUN_ON_CORE_CLOCK_AND_INTERRUPT;
}

void on_systick(void) {
  ++systick_wraps;
}

/* SysTick counts down, and interrupts as it reaches zero. That is taken for the start of a lap. */
uint_least32_t hil_board_clock(void) {
  for (;;) {
    const uint32_t wraps = systick_wraps;
    const uint32_t ticks = (0U - SYST_CVR) & SYSTICK_MASK;
    if (!(SCB_ICSR & SCB_ICSR_PENDSTSET) && wraps == systick_wraps) {
      return wraps << SYSTICK_BITS | ticks;
    }
  }
}

uint_least32_t hil_board_clock_hz(void) {
  return CORE_MHZ * MHZ;
}

void on_uart(void) {
  /* Reading the status and then the data also clears an overrun. */
  if (USART_SR & (USART_SR_RXNE | USART_SR_ORE)) board_on_octet((hil_octet)USART_DR);
  if (USART_CR1 & USART_CR1_TXEIE) board_on_room();
}

bool port_try_send(hil_octet octet) {
  if (!(USART_SR & USART_SR_TXE)) return false;
  USART_DR = octet;
  return true;
}

void port_await_room(bool is_awaited) {
  USART_CR1 = (USART_CR1 & ~USART_CR1_TXEIE) | (is_awaited ? USART_CR1_TXEIE : 0U);
}

void port_mask_interrupts(void) {
  __asm__ volatile("cpsid i" ::: "memory");
}

void port_unmask_interrupts(void) {
  __asm__ volatile("cpsie i\n\tisb" ::: "memory");
}

/* An interrupt that is pending ends the sleep even while it is masked, so none is missed. */
void port_sleep(void) {
  port_mask_interrupts();
  if (board_is_idle()) __asm__ volatile("dsb\n\twfi" ::: "memory");
  port_unmask_interrupts();
}
