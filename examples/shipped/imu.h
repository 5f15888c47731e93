#ifndef IMU_H
#define IMU_H

#include <stdbool.h>

typedef struct {
  float gyro[3];  /* rad/s */
  float accel[3]; /* m/s² */
} imu_sample;

bool imu_is_present(void);
bool imu_read(imu_sample* out);

#endif
