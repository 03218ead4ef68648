// options: {"machine":"c62x"}
void iir(const short *restrict x, short *restrict y, short c1, short c2, short c3, int n) {
  for (int i = 0; i < n; i++) y[i + 1] = (c1 * x[i] + c2 * x[i + 1] + c3 * y[i]) >> 15;
}
