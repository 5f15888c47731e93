/* An STM32F405: its start-up, its clock, a tick of 1 ms, and I2C1. */
#include "board.h"

#define REGISTER(address) (*(volatile uint32_t*)(address))
#define RCC_CR REGISTER(0x40023800U)
#define I2C_CR1 REGISTER(0x40005400U)
#define I2C_DR REGISTER(0x40005410U)
#define I2C_SR1 REGISTER(0x40005414U)
#define I2C_SR2 REGISTER(0x40005418U)
#define SYSTICK_CONTROL REGISTER(0xE000E010U)
#define SYSTICK_RELOAD REGISTER(0xE000E014U)
#define CPACR REGISTER(0xE000ED88U)

enum { PLL_ON = 1 << 24, PLL_READY = 1 << 25 };
enum { START = 1 << 8, STOP = 1 << 9, ACKNOWLEDGE = 1 << 10 };
enum { STARTED = 1 << 0, ADDRESSED = 1 << 1, RECEIVED = 1 << 6, SENT = 1 << 7, REFUSED = 1 << 10 };

extern uint32_t stack_top[], data_image[], data_start[], data_end[], bss_end[];
int main(void);

static volatile uint32_t ticks;

void on_reset(void) {
  const uint32_t* image = data_image;
  for (uint32_t* word = data_start; word < bss_end; ++word) *word = word < data_end ? *image++ : 0;
  CPACR |= 0xFU << 20; /* It turns the FPU on. */
  main();
}

static void on_fault(void) {
  for (;;) {
  }
}

static void on_tick(void) {
  ++ticks;
}

__attribute__((section(".vectors"), used)) static const struct {
  uint32_t* stack;
  void (*handlers[15])(void);
} vectors = {stack_top, {on_reset, on_fault, on_fault, [14] = on_tick}};

/* Cut short: a real one also sets the PLL's factors, the flash's wait states and the pins. */
void clock_init(void) {
  RCC_CR |= PLL_ON;
  while (!(RCC_CR & PLL_READY)) {
  }
}

void tick_init(void) {
  SYSTICK_RELOAD = 168000 - 1;
  SYSTICK_CONTROL = 7;
}

void sleep_until(uint32_t time_ms) {
  while ((int32_t)(time_ms - ticks) > 0) __asm__ volatile("wfi");
}

static int i2c_await(uint32_t flag) {
  while (!(I2C_SR1 & (flag | REFUSED))) {
  }
  return I2C_SR1 & REFUSED ? I2C_ERROR : I2C_OK;
}

static int i2c_address(uint32_t address_and_direction) {
  I2C_CR1 |= START | ACKNOWLEDGE;
  i2c_await(STARTED);
  I2C_DR = address_and_direction;
  const int status = i2c_await(ADDRESSED);
  (void)I2C_SR2;
  return status;
}

int i2c_read(uint8_t device, uint8_t first_register, uint8_t* data, unsigned size) {
  if (i2c_address(2U * device) != I2C_OK) return I2C_ERROR;
  I2C_DR = first_register;
  if (i2c_await(SENT) != I2C_OK || i2c_address(2U * device + 1) != I2C_OK) return I2C_ERROR;
  for (unsigned i = 0; i < size; ++i) {
    if (i + 1 == size) I2C_CR1 = (I2C_CR1 & ~(uint32_t)ACKNOWLEDGE) | STOP;
    i2c_await(RECEIVED);
    data[i] = (uint8_t)I2C_DR;
  }
  return I2C_OK;
}
