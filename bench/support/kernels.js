/**
 * The kernels of `npm run bench`, written as one would write them without loopshift. Each comes with a maker of its
 * arguments: `array(length)` gives random numbers of the element type under test, and `n` is the number of elements.
 */
import { rows, square } from "./contestant.js";

export const KERNELS = [
  [
    function onePole(x, y, a, b) {
      for (let i = 1; i < x.length; i++) y[i] = a * x[i] + b * y[i - 1];
    },
    (array, n) => [array(n), array(n), 0.1, 0.9],
  ],
  [
    function biquad(x, y, b0, b1, b2, a1, a2) {
      for (let i = 2; i < x.length; i++) {
        y[i] = b0 * x[i] + b1 * x[i - 1] + b2 * x[i - 2] - a1 * y[i - 1] - a2 * y[i - 2];
      }
    },
    (array, n) => [array(n), array(n), 0.2, 0.4, 0.2, -0.4, 0.2],
  ],
  [
    function tridiagonal(lower, upper, inverse, d, x, n) {
      x[0] = d[0] * inverse[0];
      for (let i = 1; i < n; i++) x[i] = (d[i] - lower[i] * x[i - 1]) * inverse[i];
      for (let i = n - 2; i >= 0; i--) x[i] -= upper[i] * x[i + 1];
    },
    (array, n) => [...rows(array, 5, n), n],
  ],
  [
    function thomas(a, b, c, d, cp, dp, n) {
      for (let i = 1; i < n; i++) {
        const m = b[i] + 2 - a[i] * cp[i - 1];
        cp[i] = c[i] / m;
        dp[i] = (d[i] - a[i] * dp[i - 1]) / m;
      }
      for (let i = n - 2; i >= 0; i--) dp[i] -= cp[i] * dp[i + 1];
    },
    (array, n) => [...rows(array, 6, n), n],
  ],
  [
    function prefixSum(x, sum) {
      for (let i = 1; i < x.length; i++) sum[i] = sum[i - 1] + x[i];
    },
    (array, n) => rows(array, 2, n),
  ],
  [
    function biquadInFields(filter, input, output) {
      for (let i = 0; i < input.length; i++) {
        const x = input[i];
        const y = filter.b0 * x + filter.z1;
        filter.z1 = filter.b1 * x - filter.a1 * y + filter.z2;
        filter.z2 = filter.b2 * x - filter.a2 * y;
        output[i] = y;
      }
    },
    (array, n) => [{ b0: 0.2, b1: 0.4, b2: 0.2, a1: -0.4, a2: 0.2, z1: 0.5, z2: 0.5 }, array(n), array(n)],
  ],
  [
    function envelope(x, y, attack, release) {
      let level = 0;
      for (let i = 0; i < x.length; i++) {
        const size = Math.abs(x[i]);
        level += (size > level ? attack : release) * (size - level);
        y[i] = level;
      }
    },
    (array, n) => [array(n), array(n), 0.3, 0.01],
  ],
  [
    function fir8(x, y, h) {
      for (let i = 7; i < x.length; i++) {
        y[i] =
          h[0] * x[i] +
          h[1] * x[i - 1] +
          h[2] * x[i - 2] +
          h[3] * x[i - 3] +
          h[4] * x[i - 4] +
          h[5] * x[i - 5] +
          h[6] * x[i - 6] +
          h[7] * x[i - 7];
      }
    },
    (array, n) => [array(n), array(n), array(8)],
  ],
  [
    function convolution(x, y, h) {
      for (let i = 0; i + h.length <= x.length; i++) {
        let sum = 0;
        for (let k = 0; k < h.length; k++) sum += h[k] * x[i + k];
        y[i] = sum;
      }
    },
    (array, n) => [array(n), array(n), array(Math.min(64, n / 4))],
  ],
  [
    function multichannelOnePole(inputs, outputs, a, b) {
      for (let c = 0; c < inputs.length; c++) {
        const x = inputs[c];
        const y = outputs[c];
        for (let i = 1; i < x.length; i++) y[i] = a * x[i] + b * y[i - 1];
      }
    },
    (array, n) => [rows(array, 4, n), rows(array, 4, n), 0.1, 0.9],
  ],
  [
    function multichannelBiquad(x, y, channels, n, b0, b1, b2, a1, a2) {
      for (let c = 0; c < channels; c++) {
        const o = c * n;
        for (let i = 2; i < n; i++) {
          y[o + i] = b0 * x[o + i] + b1 * x[o + i - 1] + b2 * x[o + i - 2] - a1 * y[o + i - 1] - a2 * y[o + i - 2];
        }
      }
    },
    (array, n) => [array(8 * n), array(8 * n), 8, n, 0.2, 0.4, 0.2, -0.4, 0.2],
  ],
  [
    function interleavedOnePole(x, y, channels, n, a, b) {
      for (let c = 0; c < channels; c++) {
        for (let i = 1; i < n; i++) y[i * channels + c] = a * x[i * channels + c] + b * y[(i - 1) * channels + c];
      }
    },
    (array, n) => [array(4 * n), array(4 * n), 4, n, 0.1, 0.9],
  ],
  [
    function stereoSmoothing(x, y, channels, n, k) {
      for (let c = 0; c < channels; c++) {
        let state = 0;
        for (let i = 0; i < n; i++) {
          state += k * (x[c * n + i] - state);
          y[c * n + i] = state;
        }
      }
    },
    (array, n) => [array(2 * n), array(2 * n), 2, n, 0.1],
  ],
  [
    function matrixVector(m, x, y, n) {
      for (let i = 0; i < n; i++) {
        let sum = 0;
        for (let j = 0; j < n; j++) sum += m[i * n + j] * x[j];
        y[i] = sum;
      }
    },
    (array, n) => [array(n), array(square(n)), array(square(n)), square(n)],
  ],
  [
    function matrixVectorByRows(m, x, y) {
      for (let i = 0; i < m.length; i++) {
        let sum = 0;
        for (let j = 0; j < x.length; j++) sum += m[i][j] * x[j];
        y[i] = sum;
      }
    },
    (array, n) => [rows(array, square(n), square(n)), array(square(n)), array(square(n))],
  ],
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
    (array, n) => [...rows(array, 3, n), square(n)],
    // It takes the size to the power of 1.5.
    (n) => Math.round(n ** (2 / 3)),
  ],
  [
    function stencil3(u, next, r) {
      for (let i = 1; i < u.length - 1; i++) next[i] = u[i] + r * (u[i - 1] - 2 * u[i] + u[i + 1]);
    },
    (array, n) => [array(n), array(n), 0.2],
  ],
  [
    function jacobi(u, next, w, h) {
      for (let y = 1; y < h - 1; y++) {
        for (let x = 1; x < w - 1; x++) {
          const at = y * w + x;
          next[at] = 0.25 * (u[at - 1] + u[at + 1] + u[at - w] + u[at + w]);
        }
      }
    },
    (array, n) => [array(n), array(n), square(n), square(n)],
  ],
  [
    function gaussSeidel(u, w, h) {
      for (let y = 1; y < h - 1; y++) {
        for (let x = 1; x < w - 1; x++) {
          const at = y * w + x;
          u[at] = 0.25 * (u[at - 1] + u[at + 1] + u[at - w] + u[at + w]);
        }
      }
    },
    (array, n) => [array(n), square(n), square(n)],
  ],
  [
    function polynomial(x, y, c) {
      for (let i = 0; i < x.length; i++) {
        let sum = 0;
        for (let k = c.length - 1; k >= 0; k--) sum = sum * x[i] + c[k];
        y[i] = sum;
      }
    },
    (array, n) => [array(n), array(n), array(25)],
  ],
  [
    new Function(
      `return function polynomial24(x, y) {
        for (let i = 0; i < x.length; i++) {
          const t = x[i];
          y[i] = ${Array.from({ length: 24 }).reduce((sum, _, k) => `(${sum} * t + ${(1 / (k + 2.5)).toFixed(4)})`, "0.5")};
        }
      }`,
    )(),
    (array, n) => rows(array, 2, n),
  ],
  [
    function editDistance(a, b, d) {
      for (let i = 1; i <= a.length; i++) {
        for (let j = 1; j <= b.length; j++) {
          const cost = a[i - 1] === b[j - 1] ? 0 : 1;
          d[i][j] = Math.min(d[i - 1][j] + 1, d[i][j - 1] + 1, d[i - 1][j - 1] + cost);
        }
      }
    },
    (array, n) => {
      const word = () => array(square(n)).map((value) => Math.floor(value * 4));
      const row = (i) => array(square(n) + 1).map((_, j) => i + j);
      return [word(), word(), Array.from({ length: square(n) + 1 }, (_, i) => row(i))];
    },
  ],
  [
    function adler32(data) {
      let a = 1;
      let b = 0;
      for (let i = 0; i < data.length; i++) {
        a = (a + (data[i] & 255)) % 65521;
        b = (b + a) % 65521;
      }
      return (b << 16) | a;
    },
    (array, n) => [array(n).map((value) => Math.floor(value * 256))],
  ],
  [
    function dot(x, y) {
      let sum = 0;
      for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
      return sum;
    },
    (array, n) => rows(array, 2, n),
  ],
  [
    function axpy(a, x, y) {
      for (let i = 0; i < x.length; i++) y[i] = a * x[i] + y[i];
    },
    (array, n) => [0.001, array(n), array(n)],
  ],
  [
    function softClip(x, y, drive) {
      for (let i = 0; i < x.length; i++) y[i] = Math.tanh(drive * x[i]);
    },
    (array, n) => [array(n), array(n), 2.5],
  ],
].map(([kernel, makeArguments, coldSize]) => ({ name: kernel.name, source: String(kernel), makeArguments, coldSize }));
