void gather(float *x, float *y, int *k, int n) {
  for (int i = 0; i < n; i++) y[i] = x[k[i]];
}
