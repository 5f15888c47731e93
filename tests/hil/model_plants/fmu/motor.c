#include "motor.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

double values[VARIABLES] = {[TAU] = 0.5, [GAIN] = 2, [FAIL_AT] = 1e9, [STOP_AT] = 1e9, [GEAR] = 1};
const char* complaint = "";
static int has_started;
static int uses_euler;

static int complain(int status, const char* text) {
  complaint = text;
  return status;
}

int motor_create(const char* token, const char* resources) {
  char path[4096];
  if (strcmp(token, "{motor}") != 0) return complain(ERROR, "wrong token");
  snprintf(path, sizeof path, "%sinitial_speed.txt", resources);
  FILE* file = fopen(path, "r");
  if (file == NULL) return complain(ERROR, "no resources");
  uses_euler = 0;
  const int count = fscanf(file, "%lf %d", &values[SPEED], &uses_euler);
  fclose(file);
  return count >= 1 ? OK : complain(ERROR, "no initial speed");
}

void motor_start(void) {
  has_started = 1;
}

int motor_set(unsigned reference, double value) {
  if (has_started && reference == GAIN) return complain(ERROR, "the gain is fixed");
  values[reference] = value;
  return reference == TAU && value > 100 ? complain(WARNING, "a slow motor\x1b[2J") : OK;
}

int motor_step(double time, double step) {
  if (fabs(time - values[TIME]) > 1e-9) return complain(ERROR, "time has jumped");
  if (time >= values[FAIL_AT]) return complain(ERROR, "the winding burnt out");
  if (time >= values[STOP_AT]) return ENDED;
  const double goal = values[IS_BRAKED] != 0 ? 0 : values[GEAR] * values[GAIN] * values[VOLTAGE];
  const double decay = uses_euler ? 1 - step / values[TAU] : exp(-step / values[TAU]);
  values[SPEED] = goal + (values[SPEED] - goal) * decay;
  values[TIME] = time + step;
  values[STEPS] += 1;
  values[IS_FAST] = values[SPEED] > 5;
  return OK;
}
