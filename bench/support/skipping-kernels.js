/**
 * The kernels of `node bench/launcher.js skips`: nests in which a condition lets JavaScript skip work. Each comes with a maker
 * of its arguments for a side `n`, such that the condition holds in about the share `density` of the iterations.
 */

/** Sets all but a share of the elements to 0, at random. */
function thinned(array, density, seed = 0) {
  for (let k = 0, state = 2654435 * (seed + 1); k < array.length; k++) {
    for (let round = 0; round < 2; round++) state = (state * 48271) % 2147483647;
    if (state / 2147483647 >= density) array[k] = 0;
  }
  return array;
}

const sparseProduct = (array, n, density) => [thinned(array(n * n), density), array(n * n), array(n * n), n];
const band = (array, n, density) => {
  const width = Math.ceil(n * (1 - Math.sqrt(1 - density))) - 1;
  return [array(n * n), array(n * n), array(n * n), n, width];
};

/** A maker of arguments at one density. Its text stands alone, so that another engine can run it. */
export function atDensity({ makeArguments }, density) {
  return new Function("array", "n", `${thinned}; return (${makeArguments})(array, n, ${density});`);
}

/** They take turns: a condition that is the same for a whole row of results, and one that differs along the row. */
export const SKIPPING_KERNELS = [
  [
    function skipZeros(a, b, c, n) {
      for (let i = 0; i < n; i++) {
        for (let k = 0; k < n; k++) {
          const factor = a[i * n + k];
          if (factor === 0) continue;
          for (let j = 0; j < n; j++) c[i * n + j] += factor * b[k * n + j];
        }
      }
    },
    sparseProduct,
  ],
  [
    function sampledProduct(wanted, a, b, c, n) {
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < n; j++) {
          if (!wanted[i][j]) continue;
          let sum = 0;
          for (let k = 0; k < n; k++) sum += a[i][k] * b[k][j];
          c[i][j] = sum;
        }
      }
    },
    (array, n, density) => [
      Array.from({ length: n }, (_, i) => thinned(array(n), density, i)),
      ...[0, 1, 2].map(() => Array.from({ length: n }, () => array(n))),
      n,
    ],
  ],
  [
    function maskedTaps(x, h, y, n, taps) {
      for (let k = 0; k < taps; k++) {
        if (h[k] !== 0) for (let i = 0; i < n; i++) y[i] += h[k] * x[i + k];
      }
    },
    (array, n, density) => [array(n * n + n), thinned(array(n), density), array(n * n), n * n, n],
  ],
  [
    function maskedConvolution(mask, image, kernel, out, w, h, size) {
      for (let y = 0; y < h - size + 1; y++) {
        for (let x = 0; x < w - size + 1; x++) {
          if (mask[y * w + x] === 0) continue;
          let sum = 0;
          for (let v = 0; v < size; v++) {
            for (let u = 0; u < size; u++) sum += kernel[v * size + u] * image[(y + v) * w + x + u];
          }
          out[y * w + x] = sum;
        }
      }
    },
    (array, n, density) => {
      const [w, h] = [2 * n, Math.ceil(n ** 2 / 64) + 6];
      return [thinned(array(w * h), density), array(w * h), array(49), array(w * h), w, h, 7];
    },
  ],
  [
    function bandedOperand(a, b, c, n, width) {
      for (let i = 0; i < n; i++) {
        for (let k = 0; k < n; k++) {
          if (k < i - width || k > i + width) continue;
          for (let j = 0; j < n; j++) c[i * n + j] += a[i * n + k] * b[k * n + j];
        }
      }
    },
    band,
  ],
  [
    function bandedResult(a, b, c, n, width) {
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < n; j++) {
          if (Math.abs(i - j) <= width) {
            let sum = 0;
            for (let k = 0; k < n; k++) sum += a[i * n + k] * b[k * n + j];
            c[i * n + j] = sum;
          }
        }
      }
    },
    band,
  ],
  [
    function activeRows(active, a, b, c, n) {
      for (let i = 0; i < n; i++) {
        if (!active[i]) continue;
        for (let j = 0; j < n; j++) {
          let sum = 0;
          for (let k = 0; k < n; k++) sum += a[i * n + k] * b[k * n + j];
          c[i * n + j] = sum;
        }
      }
    },
    (array, n, density) => [thinned(array(n), density), array(n * n), array(n * n), array(n * n), n],
  ],
  [
    function maskedTriangle(mask, a, c, n) {
      for (let i = 0; i < n; i++) {
        for (let j = 0; j <= i; j++) {
          if (mask[i * n + j] === 0) continue;
          let sum = 0;
          for (let k = 0; k < n; k++) sum += a[i * n + k] * a[j * n + k];
          c[i * n + j] = sum;
        }
      }
    },
    sparseProduct,
  ],
].map(([kernel, makeArguments]) => ({ name: kernel.name, source: String(kernel), makeArguments }));
