/**
 * The kernels of `node bench/dense.js`, written as one would write them without loopshift. Each comes with a maker of its
 * arguments for a side `n`, and with its floating-point operations at that side. Each makes about n³ iterations.
 */
import { rows } from "./contestant.js";

const threeSquares = (array, n) => [...rows(array, 3, n * n), n];
const product = (n) => 2 * n ** 3;

export const DENSE_KERNELS = [
  [
    function matrixProduct(a, b, c, n) {
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < n; j++) {
          let sum = 0;
          for (let k = 0; k < n; k++) sum += a[i * n + k] * b[k * n + j];
          c[i * n + j] = sum;
        }
      }
    },
    threeSquares,
    product,
  ],
  [
    function productInPlace(a, b, c, n) {
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < n; j++) c[i * n + j] = 0;
        for (let k = 0; k < n; k++) {
          for (let j = 0; j < n; j++) c[i * n + j] += a[i * n + k] * b[k * n + j];
        }
      }
    },
    threeSquares,
    product,
  ],
  [
    function productTransposed(a, b, c, n) {
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < n; j++) {
          let sum = 0;
          for (let k = 0; k < n; k++) sum += a[i * n + k] * b[j * n + k];
          c[i * n + j] = sum;
        }
      }
    },
    threeSquares,
    product,
  ],
  [
    function productByRows(a, b, c, n) {
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < n; j++) {
          let sum = 0;
          for (let k = 0; k < n; k++) sum += a[i][k] * b[k][j];
          c[i][j] = sum;
        }
      }
    },
    (array, n) => [rows(array, n, n), rows(array, n, n), rows(array, n, n), n],
    product,
  ],
  [
    function convolution(x, h, y, n, taps) {
      for (let i = 0; i < n; i++) {
        let sum = 0;
        for (let k = 0; k < taps; k++) sum += h[k] * x[i + taps - 1 - k];
        y[i] = sum;
      }
    },
    (array, n) => [array(n ** 3 / 64 + 63), array(64), array(n ** 3 / 64), n ** 3 / 64, 64],
    product,
  ],
  [
    function convolution2d(image, kernel, out, w, h, size) {
      for (let y = 0; y < h - size + 1; y++) {
        for (let x = 0; x < w - size + 1; x++) {
          let sum = 0;
          for (let v = 0; v < size; v++) {
            for (let u = 0; u < size; u++) sum += kernel[v * size + u] * image[(y + v) * w + x + u];
          }
          out[y * w + x] = sum;
        }
      }
    },
    (array, n) => {
      const [w, h] = [2 * n, n ** 2 / 64 + 6];
      return [array(w * h), array(49), array(w * h), w, h, 7];
    },
    (n) => 2 * 49 * (2 * n - 6) * (n ** 2 / 64),
  ],
  [
    function correlation(x, y, r, lags, n) {
      for (let lag = 0; lag < lags; lag++) {
        let sum = 0;
        for (let i = 0; i < n; i++) sum += x[i] * y[i + lag];
        r[lag] = sum;
      }
    },
    (array, n) => [array(n * n), array(n * n + n), array(n), n, n * n],
    product,
  ],
  [
    function denseLayer(x, weights, bias, y, batch, inputs, outputs) {
      for (let b = 0; b < batch; b++) {
        for (let o = 0; o < outputs; o++) {
          let sum = bias[o];
          for (let i = 0; i < inputs; i++) sum += weights[o * inputs + i] * x[b * inputs + i];
          y[b * outputs + o] = sum > 0 ? sum : 0;
        }
      }
    },
    (array, n) => [array(n * n), array(2 * n * n), array(n), array((n * n) / 2), n / 2, 2 * n, n],
    product,
  ],
  [
    function distances(p, q, out, n, dimensions) {
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < n; j++) {
          let sum = 0;
          for (let k = 0; k < dimensions; k++) {
            const d = p[i * dimensions + k] - q[j * dimensions + k];
            sum += d * d;
          }
          out[i * n + j] = Math.sqrt(sum);
        }
      }
    },
    (array, n) => [array((n * n) / 2), array((n * n) / 2), array(4 * n * n), 2 * n, n / 4],
    (n) => 3 * n ** 3,
  ],
  [
    function polynomial(x, c, y, n, degree) {
      for (let i = 0; i < n; i++) {
        let sum = 0;
        for (let k = degree; k >= 0; k--) sum = sum * x[i] + c[k];
        y[i] = sum;
      }
    },
    (array, n) => [
      array(n ** 3 / 32).map((v) => (v >= 1 ? (v % 3) - 1 : v)),
      array(25),
      array(n ** 3 / 32),
      n ** 3 / 32,
      24,
    ],
    (n) => (2 * 25 * n ** 3) / 32,
  ],
  [
    function filterBank(x, h, y, filters, n, taps) {
      for (let f = 0; f < filters; f++) {
        for (let i = 0; i < n; i++) {
          let sum = 0;
          for (let k = 0; k < taps; k++) sum += h[f * taps + k] * x[i + k];
          y[f * n + i] = sum;
        }
      }
    },
    (array, n) => [array(n ** 3 / 512 + 31), array(512), array(n ** 3 / 32), 16, n ** 3 / 512, 32],
    product,
  ],
  [
    function heat(u, v, n, steps) {
      for (let t = 0; t < steps; t++) {
        for (let y = 1; y < n - 1; y++) {
          for (let x = 1; x < n - 1; x++) {
            v[y * n + x] = 0.25 * (u[y * n + x - 1] + u[y * n + x + 1] + u[(y - 1) * n + x] + u[(y + 1) * n + x]);
          }
        }
        const last = u;
        u = v;
        v = last;
      }
    },
    (array, n) => [array(n * n), array(n * n), n, n / 2],
    (n) => 2 * n * (n - 2) ** 2,
  ],
].map(([kernel, makeArguments, flops]) => ({ name: kernel.name, source: String(kernel), makeArguments, flops }));
