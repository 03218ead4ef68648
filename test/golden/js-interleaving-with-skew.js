// options: {}
export function accumulate(u, w, h) {
  for (let y = 1; y < h; y++) {
    for (let x = 1; x < w; x++) u[y * w + x] = 0.5 * (u[y * w + x - 1] + u[(y - 1) * w + x]);
  }
}
