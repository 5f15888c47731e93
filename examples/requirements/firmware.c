/* A heading filter for a level vehicle, with what a test plan asks about: a state, and health
 * flags. */
#include "hil_firmware.h"

enum { GYRO, MAG, GNSS };                       /* The sensors, */
enum { RATE_Z = 2, FIELD_X, FIELD_Y, FIELD_Z }; /* and the places of their readings. */
enum { ALIGNING = 1, ALIGNED = 2 };

static const float kAlignmentS = 2;
static const float kLongestWaitForFixS = 0.3F;
static const float kFieldStrength = 48.3F; /* In µT. */

static const hil_channel channels[] = {{HIL_SENSOR, "gyro", 3}, {HIL_SENSOR, "mag", 3},
                                       {HIL_SENSOR, "gnss", 6}, {HIL_OUTPUT, "qw", 1},
                                       {HIL_OUTPUT, "qx", 1},   {HIL_OUTPUT, "qy", 1},
                                       {HIL_OUTPUT, "qz", 1},   {HIL_OUTPUT, "state", 1}};

static float yaw;
static float aligning_s;
static float since_fix_s;
static bool is_field_disturbed;

static const char* start(void* context, const hil_layout* layout) {
  (void)context;
  (void)layout;
  yaw = aligning_s = since_fix_s = 0;
  is_field_disturbed = false;
  return NULL;
}

static void follow_compass(const hil_real* readings) {
  const float x = readings[FIELD_X];
  const float y = readings[FIELD_Y];
  is_field_disturbed = !(fabsf(hypotf(hypotf(x, y), readings[FIELD_Z]) - kFieldStrength) < 4);
  if (is_field_disturbed) return;
  const float gain = aligning_s < kAlignmentS ? 0.2F : 0.01F;
  const float miss = atan2f(x, y) - yaw;
  yaw += gain * atan2f(sinf(miss), cosf(miss));
}

static void step(void* context, const hil_sample* sample, hil_answer* answer) {
  (void)context;
  const float dt = (float)sample->elapsed_us * 1e-6F;
  if (sample->present & 1U << GYRO) yaw += sample->readings[RATE_Z] * dt;
  if (sample->present & 1U << MAG) follow_compass(sample->readings);
  aligning_s += dt;
  since_fix_s = sample->present & 1U << GNSS ? 0 : since_fix_s + dt;
  const bool is_aligned = aligning_s >= kAlignmentS;
  const bool has_lost_fix = since_fix_s > kLongestWaitForFixS;

  answer->outputs[0] = cosf(yaw / 2);
  answer->outputs[1] = answer->outputs[2] = 0;
  answer->outputs[3] = sinf(yaw / 2);
  answer->outputs[4] = is_aligned ? ALIGNED : ALIGNING;
  answer->health = (is_field_disturbed ? 1U << MAG : 0) | (has_lost_fix ? 1U << GNSS : 0);
  answer->has = HIL_HAS_HEALTH;
}

void hil_describe_firmware(hil_firmware* firmware) {
  firmware->name = "compass";
  firmware->build = "1.0";
  firmware->channels = channels;
  firmware->channel_count = sizeof channels / sizeof channels[0];
  firmware->start = start;
  firmware->step = step;
}
