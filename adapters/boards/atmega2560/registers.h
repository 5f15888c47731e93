/* The registers in use, at their addresses in data space, from the ATmega2560's data sheet. */
#ifndef HIL_ATMEGA2560_REGISTERS_H
#define HIL_ATMEGA2560_REGISTERS_H

#include <stdint.h>

#define REGISTER(address) (*(volatile uint8_t*)(address))

/* Timer 5 is the only one that QEMU can read while it counts instructions. */
#define TIFR5 REGISTER(0x3AU)
#define TIMSK5 REGISTER(0x73U)
#define TIMER_OVERFLOW 0x01U /* In both. */
#define TCCR5A REGISTER(0x120U)
#define TCCR5B REGISTER(0x121U)
#define TCCR5B_CLOCK_BY_8 0x02U
#define TCNT5L REGISTER(0x124U)
#define TCNT5H REGISTER(0x125U)

#define UCSR0A REGISTER(0xC0U)
#define UCSRA_DOUBLE_SPEED 0x02U
#define UCSRA_HAS_ROOM 0x20U
#define UCSR0B REGISTER(0xC1U)
#define UCSRB_TRANSMIT 0x08U
#define UCSRB_RECEIVE 0x10U
#define UCSRB_INTERRUPT_ON_ROOM 0x20U
#define UCSRB_INTERRUPT_ON_OCTET 0x80U
#define UCSR0C REGISTER(0xC2U)
#define UCSRC_8N1 0x06U
#define UBRR0L REGISTER(0xC4U)
#define UBRR0H REGISTER(0xC5U)
#define UDR0 REGISTER(0xC6U)

/* The compiler wants handlers named for their place in the vector table. */
#define HANDLER(vector) __attribute__((signal, used)) void __vector_##vector(void)
#define ON_TIMER5_OVERFLOW HANDLER(50)
#define ON_USART0_OCTET HANDLER(25)
#define ON_USART0_ROOM HANDLER(26)

#endif
