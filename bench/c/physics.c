/* Kernels in the style of the Livermore loops: long counters, doubles, and data in global arrays and structures. */
#define SIZE 1100

static struct {
  double u[SIZE], v[SIZE];
  double q, r, t;
} space = { { 1, 2, 3 }, { 0.5, 0.25 }, 0.3, 0.7, -0.2 };

double damping = 0.9;
static double table[8][SIZE];

void hydro(long n, double *x, const double *y, const double *z) {
  long k;
  for (k = 0; k < n; k++) x[k] = space.q + y[k] * (space.r * z[k + 10] + space.t * z[k + 11]);
}

double inner_product(long n, const double *x, const double *z) {
  long k;
  double q = 0.0;
  for (k = 0; k < n; k++) q += z[k] * x[k];
  return q;
}

void elimination(long n, double *x, const double *y, const double *z) {
  long i;
  for (i = 1; i < n; i++) x[i] = z[i] * (y[i] - x[i - 1]);
}

void equation_of_state(long n, double *x, const double *y, const double *z, const double *u, double q, double r) {
  long k;
  for (k = 0; k < n; k++)
    x[k] = u[k] + r * (z[k] + r * y[k]) + q * (u[k + 3] + r * (u[k + 2] + r * u[k + 1]));
}

void first_sum(long n, double *x, const double *y) {
  long k;
  for (k = 1; k < n; k++) x[k] = x[k - 1] + y[k];
}

void first_difference(long n, double *x, const double *y) {
  long k;
  for (k = 0; k < n; k++) x[k] = y[k + 1] - y[k];
}

double predictors(long n, const double *x) {
  long i;
  for (i = 0; i < n; i++) {
    table[1][i] = x[i] - table[0][i];
    table[0][i] = x[i];
    table[2][i] = damping * table[1][i] + space.t * x[i];
  }
  return table[2][n / 2];
}

double push_particles(long n, const double *force, double *out) {
  long k;
  for (k = 0; k < n; k++) {
    space.v[k] = damping * space.v[k] + force[k];
    space.u[k] = space.u[k] + space.t * space.v[k];
    out[k] = space.u[k];
  }
  return space.v[0];
}

void banded(long n, double *x, const double *y, const double *z) {
  long j, lw = 0;
  for (j = 4; j < n; j = j + 5) {
    x[lw] = z[lw] - z[lw + 1] * y[j];
    lw++;
  }
}

long first_minimum(long n, const double *x) {
  long k, least = 0;
  for (k = 1; k < n; k++)
    if (x[k] < x[least]) least = k;
  return least;
}
