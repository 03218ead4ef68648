/** Plain loops, with no word of loopshift. Each takes its inputs and a size, and fills `out`. */

export function matrixProduct(a, b, out, n) {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      let sum = 0;
      for (let k = 0; k < n; k++) sum += a[i * n + k] * b[k * n + j];
      out[i * n + j] = sum;
    }
  }
}

export function reverberation(signal, response, out, taps) {
  for (let i = 0; i < out.length - taps; i++) {
    let sum = 0;
    for (let k = 0; k < taps; k++) sum += signal[i + k] * response[k];
    out[i] = sum;
  }
}

export function smoothRows(image, gains, out, n) {
  for (let row = 0; row < n; row++) {
    const gain = gains[row];
    let level = 0;
    for (let x = 0; x < n; x++) {
      level += gain * (image[row * n + x] - level);
      out[row * n + x] = level;
    }
  }
}
