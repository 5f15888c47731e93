/* The driver of an MPU-6050, at its default ranges of 250 °/s and 2 g. */
#include "imu.h"

#include "board.h"

enum { DEVICE = 0x68, ACCEL_XOUT_H = 0x3B, WHO_AM_I = 0x75 };

static float counts_at(const uint8_t* bytes) {
  return (int16_t)(bytes[0] << 8 | bytes[1]);
}

bool imu_is_present(void) {
  uint8_t identity = 0;
  return i2c_read(DEVICE, WHO_AM_I, &identity, 1) == I2C_OK && identity == DEVICE;
}

bool imu_read(imu_sample* out) {
  uint8_t bytes[14]; /* The accelerometer, the temperature and the gyroscope. */
  if (i2c_read(DEVICE, ACCEL_XOUT_H, bytes, sizeof bytes) != I2C_OK) return false;
  for (int axis = 0; axis < 3; ++axis) {
    out->accel[axis] = counts_at(&bytes[2 * axis]) * (9.80665F / 16384);
    out->gyro[axis] = counts_at(&bytes[8 + 2 * axis]) * (0.01745329F / 131);
  }
  return true;
}
