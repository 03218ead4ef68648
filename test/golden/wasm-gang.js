// options: {"without": ["interleaving", "unrolling"]}
export function dilate(src, dst, w, h, r) {
  for (let y = 0; y < h; y++) {
    for (let x = 0; x < w; x++) {
      let most = 0;
      for (let k = -r; k <= r; k++) {
        if (y + k >= 0 && y + k < h) most = Math.max(most, src[(y + k) * w + x] & 127);
      }
      dst[y * w + x] = most;
    }
  }
}
