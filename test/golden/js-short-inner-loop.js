// options: { "without": ["wasm"] }
export function grey(pixels, weights, out, n) {
  for (let i = 0; i < n; i++) {
    let sum = 0;
    for (let c = 0; c < 3; c++) sum += pixels[4 * i + c] * weights[c];
    out[i] = sum;
  }
}
