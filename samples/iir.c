/* A first-order section in Q15. On c62x, its recurrence is a product, a sum and a shift: 4 cycles. */
void iir(const short *restrict x, short *restrict y, short c1, short c2, short c3, int n) {
  for (int i = 0; i < n; i++) y[i + 1] = (c1 * x[i] + c2 * x[i + 1] + c3 * y[i]) >> 15;
}
