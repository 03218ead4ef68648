// options: {"machine":"cortex-a53"}
void twice(const int *restrict x, int *restrict y, unsigned n) {
  for (unsigned i = 0; i < n; i++) y[i] = x[i] << 1;
}
