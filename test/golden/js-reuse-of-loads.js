// options: {}
export function stencil(u, next, r) {
  for (let i = 1; i < u.length - 1; i++) next[i] = u[i] + r * (u[i - 1] - 2 * u[i] + u[i + 1]);
}
