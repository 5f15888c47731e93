/* The registers in use, from ST's RM0090 and device headers, and the ARMv7-M manual. */
#ifndef HIL_STM32F4_REGISTERS_H
#define HIL_STM32F4_REGISTERS_H

#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t*)(address))

#define RCC_CR REGISTER(0x40023800U)
#define RCC_CR_HSION (1U << 0)
#define RCC_CR_HSIRDY (1U << 1)
#define RCC_CR_HSEON (1U << 16)
#define RCC_CR_HSERDY (1U << 17)
#define RCC_CR_HSEBYP (1U << 18)
#define RCC_CR_CSSON (1U << 19)
#define RCC_CR_PLLON (1U << 24)
#define RCC_CR_PLLRDY (1U << 25)
#define RCC_PLLCFGR REGISTER(0x40023804U)
#define RCC_PLLCFGR_FIELDS 0x0F437FFFU /* The other bits must keep their values. */
#define RCC_PLLCFGR_M(divisor) (divisor)
#define RCC_PLLCFGR_N(factor) ((factor) << 6)
#define RCC_PLLCFGR_P(divisor) (((divisor) / 2U - 1U) << 16)
#define RCC_PLLCFGR_FROM_HSE (1U << 22)
#define RCC_PLLCFGR_Q(divisor) ((divisor) << 24)
#define RCC_CFGR REGISTER(0x40023808U)
#define RCC_CFGR_SW (3U << 0)
#define RCC_CFGR_SW_PLL (2U << 0)
#define RCC_CFGR_SWS (3U << 2)
#define RCC_CFGR_SWS_PLL (2U << 2)
#define RCC_CFGR_APB1_BY_2 (4U << 10)
#define RCC_CFGR_APB1_BY_4 (5U << 10)
#define RCC_CFGR_APB2_BY_2 (4U << 13)
#define RCC_AHB1ENR REGISTER(0x40023830U)
#define RCC_APB1ENR REGISTER(0x40023840U)
#define RCC_APB1ENR_PWR (1U << 28)
#define RCC_APB2ENR REGISTER(0x40023844U)

#define PWR_CR REGISTER(0x40007000U)
#define PWR_CR_VOS(bits) ((bits) << 14)
#define PWR_CSR REGISTER(0x40007004U)
#define PWR_CSR_VOSRDY (1U << 14)

#define DBGMCU_CR REGISTER(0xE0042004U)
#define DBGMCU_CR_DBG_SLEEP (1U << 0)

#define FLASH_ACR REGISTER(0x40023C00U)
#define FLASH_ACR_LATENCY 15U
#define FLASH_ACR_CACHES (3U << 9) /* Without prefetch, which revision A lacks. */

#define GPIO_REGISTER(port, offset) REGISTER(0x40020000U + 0x400U * (port) + (offset))
#define GPIO_MODER(port) GPIO_REGISTER(port, 0x00U)
#define GPIO_OSPEEDR(port) GPIO_REGISTER(port, 0x08U)
#define GPIO_PUPDR(port) GPIO_REGISTER(port, 0x0CU)
#define GPIO_AFR(port, half) GPIO_REGISTER(port, 0x20U + 4U * (half))
#define GPIO_ALTERNATE 2U
#define GPIO_MEDIUM_SPEED 1U
#define GPIO_PULL_UP 1U

#define USART_SR REGISTER(UART_BASE + 0x00U)
#define USART_SR_ORE (1U << 3)
#define USART_SR_RXNE (1U << 5)
#define USART_SR_TXE (1U << 7)
#define USART_DR REGISTER(UART_BASE + 0x04U)
#define USART_BRR REGISTER(UART_BASE + 0x08U)
#define USART_CR1 REGISTER(UART_BASE + 0x0CU)
#define USART_CR1_RE (1U << 2)
#define USART_CR1_TE (1U << 3)
#define USART_CR1_RXNEIE (1U << 5)
#define USART_CR1_TXEIE (1U << 7)
#define USART_CR1_UE (1U << 13)

#define SYST_CSR REGISTER(0xE000E010U)
#define SYST_CSR_RUN_ON_CORE_CLOCK_AND_INTERRUPT 7U
#define SYST_RVR REGISTER(0xE000E014U)
#define SYST_CVR REGISTER(0xE000E018U)
#define NVIC_ISER(irq) REGISTER(0xE000E100U + 4U * ((irq) / 32U))
#define SCB_ICSR REGISTER(0xE000ED04U)
#define SCB_ICSR_PENDSTSET (1U << 26)
#define SCB_VTOR REGISTER(0xE000ED08U)
#define SCB_AIRCR REGISTER(0xE000ED0CU)
#define SCB_AIRCR_RESET 0x05FA0004U
#define SCB_CPACR REGISTER(0xE000ED88U)
#define SCB_CPACR_FPU (0xFU << 20)

#endif
