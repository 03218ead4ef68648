/* Kernels in the style of PolyBench: arrays of several dimensions, counters declared at the top, and a type from a macro. */
#include <math.h>

#ifndef DATA_TYPE
#define DATA_TYPE double
#endif
#define SCALAR(x) x

void scaled_product(int n, int m, DATA_TYPE alpha, DATA_TYPE C[n][n], DATA_TYPE A[n][m], DATA_TYPE B[m][n]) {
  int i, j, k;
#pragma scop
  for (i = 0; i < n; i++)
    for (k = 0; k < m; k++)
      for (j = 0; j < n; j++)
        C[i][j] += alpha * A[i][k] * B[k][j];
#pragma endscop
}

void product_by_columns(int n, int m, DATA_TYPE C[n][n], DATA_TYPE A[n][m], DATA_TYPE B[m][n]) {
  int i, j, k;
  for (i = 0; i < n; i++)
    for (j = 0; j < n; j++) {
      C[i][j] = SCALAR(0.0);
      for (k = 0; k < m; ++k) C[i][j] += A[i][k] * B[k][j];
    }
}

void matrix_vector(int m, int n, DATA_TYPE A[m][n], DATA_TYPE x[n], DATA_TYPE y[m]) {
  int i, j;
  for (i = 0; i < m; i++)
    for (j = 0; j < n; j++) y[i] = y[i] + A[i][j] * x[j];
}

void rank_two_update(int m, int n, DATA_TYPE A[m][n], DATA_TYPE u[m], DATA_TYPE v[n], DATA_TYPE w[m], DATA_TYPE z[n]) {
  int i, j;
  for (i = 0; i < m; i++)
    for (j = 0; j < n; j++) A[i][j] = A[i][j] + u[i] * v[j] + w[i] * z[j];
}

void two_products(int m, int n, DATA_TYPE A[m][n], DATA_TYPE s[n], DATA_TYPE q[m], DATA_TYPE p[n], DATA_TYPE r[m]) {
  int i, j;
  for (i = 0; i < m; i++) {
    q[i] = SCALAR(0.0);
    for (j = 0; j < n; j++) {
      s[j] = s[j] + r[i] * A[i][j];
      q[i] = q[i] + A[i][j] * p[j];
    }
  }
}

void forward_substitution(int n, DATA_TYPE L[n][n], DATA_TYPE x[n], DATA_TYPE b[n]) {
  int i, j;
  for (i = 0; i < n; i++) {
    x[i] = b[i];
    for (j = 0; j < i; j++) x[i] -= L[i][j] * x[j];
    x[i] = x[i] / (fabs(L[i][i]) + n);
  }
}

void three_points(int m, int n, DATA_TYPE A[n], DATA_TYPE B[n]) {
  int t, i;
  for (t = 0; t < m; t++) {
    for (i = 1; i < n - 1; i++) B[i] = 0.33333 * (A[i - 1] + A[i] + A[i + 1]);
    for (i = 1; i < n - 1; i++) A[i] = 0.33333 * (B[i - 1] + B[i] + B[i + 1]);
  }
}

void five_points(int m, int n, DATA_TYPE A[m][n], DATA_TYPE B[m][n]) {
  int i, j;
  for (i = 1; i < m - 1; i++)
    for (j = 1; j < n - 1; j++)
      B[i][j] = SCALAR(0.2) * (A[i][j] + A[i][j - 1] + A[i][1 + j] + A[1 + i][j] + A[i - 1][j]);
}

void relaxation(int m, int n, DATA_TYPE A[m][n]) {
  int i, j;
  for (i = 1; i <= m - 2; i++)
    for (j = 1; j <= n - 2; j++) A[i][j] = (A[i - 1][j] + A[i + 1][j] + A[i][j + 1] + A[i][j - 1]) * SCALAR(0.25);
}

void field_update(int m, int n, DATA_TYPE h[m][n], DATA_TYPE ex[m][n], DATA_TYPE ey[m][n]) {
  int i, j;
  for (i = 0; i < m - 1; i++)
    for (j = 0; j < n - 1; j++) h[i][j] = h[i][j] - SCALAR(0.7) * (ex[i][j + 1] - ex[i][j] + ey[i + 1][j] - ey[i][j]);
}
