#include <stdint.h>
#include "taps.h"

typedef struct { float gain; } Settings;

static float twice(float v) { return v + v; }

void filter(const Settings *s, const float *restrict x, float *restrict y, int n) {
  for (int i = LAG; i < n; i++) y[i] = s->gain * twice(x[i]) + y[i - LAG];
}

int32_t dot(const int16_t *p, const int16_t *q, int n) {
  int32_t sum = 0;
  while (n--) sum += (*p++ * *q++) >> SHIFT;
  return sum;
}
