/** One explicit step of the heat equation: a three-point stencil. */
export function stencil(u, next, r, n) {
  for (let i = 1; i < n - 1; i++) {
    next[i] = u[i] + r * (u[i - 1] - 2 * u[i] + u[i + 1]);
  }
}
