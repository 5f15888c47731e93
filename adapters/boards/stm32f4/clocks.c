/* The PLL, from the board's crystal if that starts, and otherwise from the internal oscillator. */
#include "registers.h"
#include "settings.h"

#define INTERNAL_MHZ 16U

static bool becomes_ready(uint32_t flag, uint32_t tries) {
  while (!(RCC_CR & flag)) {
    if (--tries == 0) return false;
  }
  return true;
}

/* A debugger or a boot loader may have left them on, and they take new settings only while off. */
static void stop_pll_and_crystal(void) {
  RCC_CFGR &= ~RCC_CFGR_SW;
  while (RCC_CFGR & RCC_CFGR_SWS) {
  }
  RCC_CR &= ~(RCC_CR_PLLON | RCC_CR_CSSON | RCC_CR_HSEON);
  while (RCC_CR & (RCC_CR_PLLRDY | RCC_CR_HSERDY)) {
  }
}

/* The internal oscillator is trimmed to 1% at 25 degrees, and drifts by more than a UART bears
 * towards the ends of the temperature range. It still serves a board whose crystal is missing. */
static bool start_crystal(void) {
  const uint32_t tries_in_100_ms = 400000;
  if (HIL_BOARD_CRYSTAL_HZ == 0) return false;
  RCC_CR = (RCC_CR & ~RCC_CR_HSEBYP) | (HIL_BOARD_CRYSTAL_BYPASS ? RCC_CR_HSEBYP : 0U);
  RCC_CR |= RCC_CR_HSEON;
  if (becomes_ready(RCC_CR_HSERDY, tries_in_100_ms)) return true;
  RCC_CR &= ~RCC_CR_HSEON;
  return false;
}

/* Its input is divided to 1 MHz, because an F401 needs a factor of at least 192. */
static void start_pll(void) {
  const uint32_t input = start_crystal()
                             ? RCC_PLLCFGR_FROM_HSE | RCC_PLLCFGR_M(HIL_BOARD_CRYSTAL_HZ / MHZ)
                             : RCC_PLLCFGR_M(INTERNAL_MHZ);
  RCC_PLLCFGR = (RCC_PLLCFGR & ~RCC_PLLCFGR_FIELDS) | input | RCC_PLLCFGR_N(VCO_MHZ) |
                RCC_PLLCFGR_P(PLL_P) | RCC_PLLCFGR_Q(PLL_Q);
  RCC_CR |= RCC_CR_PLLON;
  while (!(RCC_CR & RCC_CR_PLLRDY) || !(PWR_CSR & PWR_CSR_VOSRDY)) {
  }
}

void port_start_clocks(void) {
  RCC_CR |= RCC_CR_HSION;
  /* On a real chip that takes 4 us. QEMU has no clock tree, and is at full speed already. */
  if (!becomes_ready(RCC_CR_HSIRDY, 1000)) return;
  stop_pll_and_crystal();

  RCC_APB1ENR |= RCC_APB1ENR_PWR;
  (void)RCC_APB1ENR; /* A peripheral's clock takes two cycles to arrive. */
  PWR_CR = (PWR_CR & ~PWR_CR_VOS(3U)) | PWR_CR_VOS(VOLTAGE_SCALE);
  FLASH_ACR = FLASH_ACR_CACHES | WAIT_STATES;
  while ((FLASH_ACR & FLASH_ACR_LATENCY) != WAIT_STATES) {
  }
  start_pll();

  RCC_CFGR = IS_FAST_CHIP ? RCC_CFGR_APB1_BY_4 | RCC_CFGR_APB2_BY_2 : RCC_CFGR_APB1_BY_2;
  RCC_CFGR |= RCC_CFGR_SW_PLL;
  while ((RCC_CFGR & RCC_CFGR_SWS) != RCC_CFGR_SWS_PLL) {
  }
}
