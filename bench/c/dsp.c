/* Kernels in the style of a DSP library: fixed point, moving pointers, and state in structures. */
#include <math.h>
#include <stdint.h>

typedef int16_t q15_t;
typedef int32_t q31_t;
typedef int64_t q63_t;
typedef float float32_t;

#define Q15_SHIFT 15
#define MIN(a, b) ((a) < (b) ? (a) : (b))

typedef struct {
  float32_t re, im;
} complex_t;

typedef struct {
  float32_t b0, b1, b2, a1, a2;
  float32_t state[2];
} biquad_t;

static inline q15_t saturate(q31_t x) {
  if (x > INT16_MAX) return INT16_MAX;
  if (x < INT16_MIN) return INT16_MIN;
  return (q15_t)x;
}

q63_t dot_q15(const q15_t *a, const q15_t *b, uint32_t n) {
  q63_t sum = 0;
  while (n--) sum += (q31_t)*a++ * *b++;
  return sum;
}

void weighted_sum(const short *restrict a, const short *restrict b, short *restrict c, short gain, int n) {
  for (int i = 0; i < n; i++) c[i] = ((gain * a[i]) >> Q15_SHIFT) + b[i];
}

void add_q15(const q15_t *a, const q15_t *b, q15_t *out, uint32_t n) {
  uint32_t count = n;
  while (count > 0U) {
    *out++ = saturate((q31_t)*a++ + *b++);
    count--;
  }
}

void scale_f32(const float32_t *in, float32_t gain, float32_t *out, uint32_t n) {
  const float32_t *end = in + n;
  while (in != end) *out++ = *in++ * gain;
}

void fir_f32(const float32_t *restrict x, const float32_t *restrict taps, float32_t *restrict y, int n, int m) {
  for (int i = 0; i < n; i++) {
    const float32_t *px = x + i, *ph = taps;
    float32_t sum = 0.0f;
    for (int k = m; k > 0; k--) sum += *px++ * *ph++;
    *y++ = sum;
  }
}

void fir4_f32(const float32_t *restrict x, float32_t *restrict y, float32_t h0, float32_t h1, int n) {
  for (int i = 0; i < n; i++) y[i] = h0 * x[i] + h1 * x[i + 1] + h1 * x[i + 2] + h0 * x[i + 3];
}

static void run_biquad_f32(biquad_t *f, const float32_t *in, float32_t *out, unsigned n) {
  for (unsigned i = 0; i < n; i++) {
    const float32_t x = in[i], y = f->b0 * x + f->state[0];
    f->state[0] = f->b1 * x - f->a1 * y + f->state[1];
    f->state[1] = f->b2 * x - f->a2 * y;
    out[i] = y;
  }
}

float32_t biquad_f32(const float32_t *in, float32_t *out, unsigned n) {
  biquad_t filter = { 0.2f, 0.4f, 0.2f, -0.3f, 0.1f, { 0, 0 } };
  run_biquad_f32(&filter, in, out, n);
  return filter.state[0] + filter.state[1];
}

void complex_product(const complex_t *restrict a, const complex_t *restrict b, complex_t *restrict out, int n) {
  for (int i = 0; i < n; i++) {
    out[i].re = a[i].re * b[i].re - a[i].im * b[i].im;
    out[i].im = a[i].re * b[i].im + a[i].im * b[i].re;
  }
}

void power_spectrum(const float32_t *bins, float32_t *power, uint32_t n) {
  do {
    float32_t re = *bins++, im = *bins++;
    *power++ = re * re + im * im;
  } while (n-- > 1);
}

void float_to_q15(const float32_t *restrict in, q15_t *restrict out, int n) {
  for (int i = 0; i < n; i++) out[i] = (q15_t)(q31_t)(in[i] * 16384.0f + 0.5f);
}

float32_t peak_f32(const float32_t *x, int n) {
  float32_t peak = 0;
  for (int i = 0; i < n; i++) peak = fmaxf(peak, fabsf(x[i]));
  return MIN(peak, 1.0f);
}

void smooth_channels(const float32_t *in, float32_t *out, float32_t *state, float32_t gain, int m, int n) {
  for (int channel = 0; channel < m; channel++) {
    float32_t y = state[channel];
    for (int i = 0; i < n; i++) out[channel * n + i] = y = y + gain * (in[channel * n + i] - y);
    state[channel] = y;
  }
}

void resonate_channels(const double *restrict in, double *restrict out, double a1, double a2, int m, int n) {
  for (int channel = 0; channel < m; channel++) {
    const double *x = in + channel * n;
    double *y = out + channel * n;
    for (int i = 2; i < n; i++) y[i] = x[i] + 0.5 * a2 * y[i - 2] + 0.5 * a1 * y[i - 1];
  }
}

void integrate_interleaved(const float32_t *restrict in, float32_t *restrict out, float32_t leak, int m, int n) {
  for (int channel = 0; channel < m; channel++) {
    float32_t sum = 0;
    for (int i = 0; i < n; i++) {
      sum = leak * sum + in[i * m + channel];
      out[i * m + channel] = sum;
    }
  }
}
