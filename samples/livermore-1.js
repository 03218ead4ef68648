/** A fragment of hydrodynamics (Livermore loop 1). */
export function livermore1(x, y, z, q, r, t, n) {
  for (let i = 0; i < n; i++) {
    x[i] = q + y[i] * (r * z[i + 10] + t * z[i + 11]);
  }
}
