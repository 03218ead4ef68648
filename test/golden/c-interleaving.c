// options: {}
void smooth(float *restrict y, const float *restrict x, float k, int channels, int n) {
  for (int c = 0; c < channels; c++) {
    float state = 0;
    for (int i = 0; i < n; i++) y[c * n + i] = state += k * (x[c * n + i] - state);
  }
}
