/* A tilt sensor, as it would ship. It has no line for the bench. */
#include <math.h>

#include "board.h"
#include "imu.h"

enum { PERIOD_MS = 5 };

struct estimate {
  float roll;
  float pitch;
  bool imu_has_failed;
} estimate;

float time_constant_s = 2;

static void filter_step(const imu_sample* imu) {
  const float dt = PERIOD_MS / 1000.0F;
  const float* w = imu->gyro;
  const float* a = imu->accel;
  const float sine = sinf(estimate.roll);
  const float cosine = cosf(estimate.roll);
  const float roll =
      estimate.roll + dt * (w[0] + tanf(estimate.pitch) * (w[1] * sine + w[2] * cosine));
  const float pitch = estimate.pitch + dt * (w[1] * cosine - w[2] * sine);
  const float gain = dt / time_constant_s;
  estimate.roll = roll + gain * (atan2f(a[1], a[2]) - roll);
  estimate.pitch = pitch + gain * (atan2f(-a[0], hypotf(a[1], a[2])) - pitch);
}

int main(void) {
  clock_init();
  while (!imu_is_present()) {
  }
  tick_init();
  for (uint32_t time_ms = PERIOD_MS;; time_ms += PERIOD_MS) {
    sleep_until(time_ms);
    imu_sample imu;
    estimate.imu_has_failed = !imu_read(&imu);
    if (!estimate.imu_has_failed) filter_step(&imu);
  }
}
