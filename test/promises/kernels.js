/** For each stored `.loop` file: the name of its function, fresh inputs, and what it means in plain JavaScript. */
const n = 61;
const signal = () => Float64Array.from({ length: n }, (_, i) => (((i * 37) % 41) - 20) / 4);
const integers = () => Float64Array.from({ length: n }, (_, i) => ((i * 11) % 23) - 9);
const outputs = (names) => Object.fromEntries(names.split(" ").map((name) => [name, new Float64Array(n)]));

const TYPED = {
  f64: Float64Array,
  f32: Float32Array,
  i32: Int32Array,
  u32: Uint32Array,
  i16: Int16Array,
  u16: Uint16Array,
  i8: Int8Array,
  u8: Uint8Array,
};

export const KERNELS = {
  "statements.loop": {
    name: "mixed",
    inputs: () => ({ x: signal(), ...outputs("y"), n, gain: 1.5, stride: 4, carry: 9, high: 100 }),
    meaning({ x, y, gain, stride, carry, high }) {
      let [total, product, low, last] = [0, 1, 0, 0];
      for (let i = 0; i < n; i++) {
        y[i] = gain * x[i];
        total += y[i];
        product *= 1 + x[i] / 100;
      }
      for (let i = 1; i < n; i++) y[i] -= y[i - 1];
      for (let i = n - 2; i >= 0; i--) y[i] /= 2 + Math.abs(y[i + 1]);
      for (let i = 0; i < n; i += 3) y[i] += 1;
      for (let i = 1; i < n; i += stride) y[i] *= 2;
      for (let i = n - 1; i >= 0; i -= 2) carry = carry / 2 + y[i];
      for (let i = 0; i < n; i++) {
        if (x[i] > 2) high++;
        else if (x[i] < -2) low++;
        else y[i] = 0;
        if (x[i] !== 0) last = i;
      }
      return { total, product, carry, high, low, last };
    },
  },

  "operators.loop": {
    name: "operators",
    inputs: () => ({
      x: signal().map(Math.round),
      k: integers(),
      ...outputs("choice logic order masked bits shifts sums rests signs powers truth broken wrapped"),
      n,
    }),
    meaning({ x, k, ...out }) {
      x.forEach((a, i) => {
        const b = k[i];
        out.choice[i] = a > 1 ? 1 : a < -1 ? 2 : 3;
        out.logic[i] = a > 0 || (b > 0 && !(a < -3));
        out.order[i] = [a === b, a !== b, a < b, a <= b, a > b, a >= b, b === 2].reduce(
          (sum, bit, k) => sum + (bit << k),
        );
        out.masked[i] = (b & 3) === 2;
        out.bits[i] = b | (5 ^ (b & 510));
        out.shifts[i] = (b << 3) + (b >> 1) + (b >>> 28);
        out.sums[i] = a - b - 12 + (a * b) / 8;
        out.rests[i] = (b % 3) + 10 * (b % 4);
        out.signs[i] = -a + b * ~b;
        out.powers[i] = 512 - b * b;
        out.truth[i] = b !== 0 ? 0.5 : 0.001;
        out.broken[i] = (a + b) * Math.max(a, b) + (a > b ? 1 : 2);
        out.wrapped[i] = a > b ? a : b;
      });
      return { a: x[n - 1], b: k[n - 1] };
    },
  },

  "functions.loop": {
    name: "functions",
    inputs: () => ({ x: signal(), k: integers(), ...outputs("rounded grown logs waves angles hashed limits"), n }),
    meaning({ x, k, ...out }) {
      x.forEach((a, i) => {
        const p = Math.abs(a) + 1;
        out.rounded[i] = Math.floor(a) + 10 * Math.ceil(a) + 100 * Math.trunc(a) + Math.fround(a / 3);
        out.grown[i] = Math.sqrt(p) + Math.exp(a) + Math.pow(p, a);
        out.logs[i] = Math.log(p) + 10 * Math.log2(p) + 100 * Math.log10(p);
        out.waves[i] = Math.sin(a) + 10 * Math.cos(a) + 100 * Math.tan(a);
        out.angles[i] = Math.tanh(a) + 10 * Math.atan(a) + 100 * Math.atan2(a, p);
        out.hashed[i] = Math.imul(k[i], 0x9e3779b1);
        out.limits[i] =
          Math.min(a, 1) + 10 * Math.max(a, -1) + 100 * Math.min(a, k[i], 0) + 1000 * Math.max(a, k[i], 1);
      });
      return { a: x[n - 1], p: Math.abs(x[n - 1]) + 1 };
    },
  },

  "types.loop": {
    name: "types",
    inputs: () => ({
      ...Object.fromEntries(Object.entries(TYPED).map(([name, Type]) => [name, new Type(n)])),
      spare: new Int8Array(n),
      x: signal(),
      n,
    }),
    meaning({ x, spare, ...arrays }) {
      let v;
      for (let i = 1; i < n; i++) {
        v = x[i] * 1234567890.1;
        for (const name in TYPED) arrays[name][i] = v + arrays[name][i - 1] / 3;
        spare[i] = arrays.u8[i];
      }
      return { v };
    },
  },

  "pasted.loop": {
    name: "pasted",
    inputs: () => ({ x: signal(), k: integers(), ...outputs("выход"), n }),
    meaning({ x, k, выход }) {
      let [Σ, δ, s, S] = [0, 0, 0, 0];
      for (let i = 0; i < n; i++) {
        δ = x[i] * 2 + x[i] * 3 - x[i] * 5 - (x[i] * 7) / 4;
        s = (δ <= 1.75) + 2 * (δ >= 3.5) + 4 * (k[i] !== 2) + 8 * (k[i] !== 0);
        S = Number((δ > 0 && k[i] > 0) || !(δ > -5));
        выход[i] = s + 16 * S;
        Σ += δ;
      }
      return { Σ, δ, s, S };
    },
  },

  "row-sums.loop": {
    name: "rowSums",
    inputs: () => ({ grid: [signal(), integers(), signal(), integers(), signal()], rows: 5, n, limit: 10 }),
    meaning({ grid, limit }) {
      for (const row of grid) for (let c = 1; c < n; c++) row[c] += row[c - 1] / 2;
      for (let i = 0; i <= limit; i++) limit--;
      return { limit };
    },
  },

  "pragmas.loop": {
    name: "pragmas",
    inputs: () => ({ x: signal(), ...outputs("y"), n }),
    meaning: ({ x, y }) => y.set(x.map((value) => (value + 1) * value)),
  },

  "smooth.loop": {
    name: "smooth",
    inputs: () => ({ x: signal(), ...outputs("u v y"), n, gain: 0.3 }),
    meaning({ x, u, v, y, gain }) {
      for (let i = 2; i < n; i++) {
        u[i] = gain * x[i];
        v[i] = u[i] + y[i - 2];
        y[i] = v[i] / 2;
      }
    },
  },
};
