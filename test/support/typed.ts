// Loops among TypeScript's own syntax. The test compiles this file, type-checks the result, and runs both.
type Samples = Float32Array | Float64Array | number[];

export function onePole(x: Readonly<Samples>, y: Samples, gain?: number): void {
  for (let i = 1; i < x.length; i++) y[i] = (gain as number) * x[i]! + 0.9 * y[i - 1]!;
}

export function narrowed(x: number[], mask: Uint8Array | undefined, gain: number | undefined): number {
  let last: number;
  let sum: number | undefined = 0;
  let i: number;
  for (i = 0; i < x.length; i++) {
    if (gain !== undefined && mask) {
      last = x[i]! * gain * mask[i]!;
      sum += last;
    }
    sum += <number>(<unknown>(x[i]! > 0)) * 2;
  }
  return sum + i;
}

const clamp = (value: number, top: number = 1): number => (value > top ? top : value);

abstract class Effect<T> {
  abstract run(rows: T[]): void;
}

export class Filter extends Effect<Float64Array> {
  #state = 0;

  constructor(private readonly rate: number) {
    super();
  }

  override run(rows: Float64Array[]): void {
    for (let c = 0; c < rows.length; c++) {
      const row = rows[c]!;
      let level = 0;
      for (let i = 0; i < row.length; i++) row[i] = level += this.rate * (clamp(row[i]!) - level);
    }
  }

  follow(x: Float64Array): number {
    let count = x.length;
    while (count--) this.#state = (this.#state * 0.5 + x[count]!) satisfies number;
    return this.#state;
  }
}

export function inferred(a: Int32Array, table: number[][]): number {
  let t;
  let j;
  for (let i = 1; i < table.length; i++) {
    for (j = 1; j < a.length; j++) {
      t = table[i - 1]![j]! + table[i]![j - 1]!;
      table[i]![j] = t % 7;
    }
  }
  return (t ?? 0) + (j ?? 0);
}

function shaped(this: void, value: number, mode: number, options?: { gain: number }, bias?: number): number {
  return (mode === 2 ? -value : value) * (options ? options.gain : 3) + (bias ? value * bias : 0) + (mode ? 1 : 0);
}

export function literals(x: number[]): void {
  // @ts-expect-error It has no body, and must not take the block that follows for one.
  declare function elsewhere(value: number): void // eslint-disable-line @typescript-eslint/no-unused-vars
  for (let i = 1; i < x.length; i++) x[i] = shaped(x[i - 1]! + 1 as number * 0.25, 3);
}

export class Scale {
  factor = 2;
  declare times: (value: number) => number;
}

Scale.prototype.times = function (value) {
  return this.factor * value;
};

export function scaled(scale: Scale, x: number[]): void {
  for (let i = 1; i < x.length; i++) x[i] = scale.times(x[i - 1]!);
}
