/*
 * The kernels of image-kernels.js, with the same loops and the types that a C programmer would give them. One that needs the
 * length of an array takes the lengths of all, after its other arguments.
 */
#include <stdint.h>

static inline int min(int a, int b) { return a < b ? a : b; }
static inline int max(int a, int b) { return a > b ? a : b; }

/* What a Uint8ClampedArray stores. */
static inline uint8_t clamped(double value) { return (int)__builtin_rint(value < 0 ? 0 : value > 255 ? 255 : value); }

void blur(const uint8_t *restrict src, uint8_t *restrict dst, uint8_t *restrict temp, int width, int height,
          const int32_t *restrict weights, int src_length, int dst_length, int temp_length, int weights_length) {
  int radius = weights_length >> 1;
  for (int y = 0; y < height; y++) {
    for (int x = 0; x < width; x++) {
      int sum = 0;
      for (int k = -radius; k <= radius; k++) {
        int column = min(width - 1, max(0, x + k));
        sum += src[y * width + column] * weights[k + radius];
      }
      temp[y * width + x] = (sum + 128) >> 8;
    }
  }
  for (int y = 0; y < height; y++) {
    for (int x = 0; x < width; x++) {
      int sum = 0;
      for (int k = -radius; k <= radius; k++) {
        int row = min(height - 1, max(0, y + k));
        sum += temp[row * width + x] * weights[k + radius];
      }
      dst[y * width + x] = (sum + 128) >> 8;
    }
  }
}

void resize(const uint8_t *restrict src, uint8_t *restrict dst, int src_width, int src_height, int dst_width,
            int dst_height) {
  double scale_x = (double)src_width / dst_width;
  double scale_y = (double)src_height / dst_height;
  for (int y = 0; y < dst_height; y++) {
    double src_y = y * scale_y;
    int y0 = (int)src_y, y1 = min(y0 + 1, src_height - 1);
    double fy = src_y - y0;
    for (int x = 0; x < dst_width; x++) {
      double src_x = x * scale_x;
      int x0 = (int)src_x, x1 = min(x0 + 1, src_width - 1);
      double fx = src_x - x0;
      for (int c = 0; c < 4; c++) {
        double top = src[(y0 * src_width + x0) * 4 + c] * (1 - fx) + src[(y0 * src_width + x1) * 4 + c] * fx;
        double bottom = src[(y1 * src_width + x0) * 4 + c] * (1 - fx) + src[(y1 * src_width + x1) * 4 + c] * fx;
        dst[(y * dst_width + x) * 4 + c] = clamped(top * (1 - fy) + bottom * fy);
      }
    }
  }
}

void morphology(const uint8_t *restrict src, uint8_t *restrict dst, int width, int height, int radius) {
  for (int y = 0; y < height; y++) {
    for (int x = 0; x < width; x++) {
      uint8_t most = 0;
      for (int dy = -radius; dy <= radius; dy++) {
        int row = y + dy;
        if (row < 0 || row >= height) continue;
        for (int dx = -radius; dx <= radius; dx++) {
          int column = x + dx;
          if (column < 0 || column >= width) continue;
          uint8_t value = src[row * width + column];
          if (value > most) most = value;
        }
      }
      dst[y * width + x] = most;
    }
  }
}

void sobel(const uint8_t *restrict src, uint8_t *restrict dst, int width, int height) {
  for (int y = 1; y < height - 1; y++) {
    for (int x = 1; x < width - 1; x++) {
      int i = y * width + x;
      int top_left = src[i - width - 1], top_right = src[i - width + 1];
      int bottom_left = src[i + width - 1], bottom_right = src[i + width + 1];
      int gx = top_right + 2 * src[i + 1] + bottom_right - top_left - 2 * src[i - 1] - bottom_left;
      int gy = bottom_left + 2 * src[i + width] + bottom_right - top_left - 2 * src[i - width] - top_right;
      dst[i] = min(255, __builtin_abs(gx) + __builtin_abs(gy));
    }
  }
}

void colourMatrix(const uint8_t *restrict src, uint8_t *restrict dst, const double *restrict m, int src_length,
                  int dst_length, int m_length) {
  for (int i = 0; i < src_length; i += 4) {
    double r = src[i], g = src[i + 1], b = src[i + 2], a = src[i + 3];
    dst[i] = clamped(r * m[0] + g * m[1] + b * m[2] + a * m[3] + m[4]);
    dst[i + 1] = clamped(r * m[5] + g * m[6] + b * m[7] + a * m[8] + m[9]);
    dst[i + 2] = clamped(r * m[10] + g * m[11] + b * m[12] + a * m[13] + m[14]);
    dst[i + 3] = clamped(r * m[15] + g * m[16] + b * m[17] + a * m[18] + m[19]);
  }
}

void blockMatching(const uint8_t *restrict current, const uint8_t *restrict previous, int8_t *restrict vectors,
                   int width, int height, int size, int range) {
  int out = 0;
  for (int top = 0; top + size <= height; top += size) {
    for (int left = 0; left + size <= width; left += size) {
      int best = INT32_MAX, best_x = 0, best_y = 0;
      for (int dy = -range; dy <= range; dy++) {
        if (top + dy < 0 || top + dy + size > height) continue;
        for (int dx = -range; dx <= range; dx++) {
          if (left + dx < 0 || left + dx + size > width) continue;
          int sad = 0;
          for (int y = 0; y < size; y++) {
            int here = (top + y) * width + left, there = here + dy * width + dx;
            for (int x = 0; x < size; x++) sad += __builtin_abs(current[here + x] - previous[there + x]);
          }
          if (sad < best) {
            best = sad;
            best_x = dx;
            best_y = dy;
          }
        }
      }
      vectors[out++] = best_x;
      vectors[out++] = best_y;
    }
  }
}
