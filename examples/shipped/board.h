#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

enum { I2C_OK, I2C_ERROR };

void clock_init(void);
void tick_init(void);
void sleep_until(uint32_t time_ms);
int i2c_read(uint8_t device, uint8_t first_register, uint8_t* data, unsigned size);

#endif
