/** The variables and the memory of a C loop, made up as they are read. So no access is ever out of bounds. Seeded. */
import type { Value } from "../../src/ir/ir.js";
import { convertTo, isFloat, type Native, type Numeric, type Scalar } from "../../src/ir/scalars.js";
import { seededRandom } from "../../src/random.js";
import type { Trial } from "./inputs.js";
import type { World } from "./interpreter.js";

const AWKWARD = [NaN, -0, Infinity, -1e30, 2 ** 31, 1e-42];

export class Pointer {
  constructor(
    readonly memory: NativeMemory,
    readonly block: string,
    readonly offset: number,
  ) {}

  /** An array inside a structure is a block of its own. */
  plus(index: unknown, member?: string): Pointer {
    const offset = this.offset + Number(index);
    return member
      ? new Pointer(this.memory, `${this.block}[${offset}]${member}`, 0)
      : this.memory.pointer(this.block, offset);
  }

  load(index: unknown, { scalar, member = "" }: Native): unknown {
    return this.memory.get(
      `${this.block}[${this.offset + Number(index)}]${member}`,
      scalar,
      member !== "" || this.block.startsWith("&"),
    );
  }

  /** Returns what takes it back. */
  store(index: unknown, value: unknown, { scalar, member = "" }: Native): () => void {
    return this.memory.set(`${this.block}[${this.offset + Number(index)}]${member}`, scalar, value);
  }
}

export class NativeMemory implements World {
  /** What has been stored, by place. */
  readonly written = new Map<string, { scalar: Native["scalar"]; value: unknown }>();
  readonly #read = new Map<string, Numeric>();
  readonly #pointers = new Map<string, Pointer>();
  readonly #blocks: string[] = [];

  constructor(
    private readonly trial: Trial,
    private steps: number,
    private readonly call: (name: string, args: readonly unknown[]) => unknown = () => undefined,
  ) {}

  step(): void {
    if (--this.steps < 0) throw new RangeError("it does not end");
  }

  /** Equal pointers are one object. */
  pointer(block: string, offset: number): Pointer {
    const key = `${block} ${offset}`;
    if (!this.#pointers.has(key)) this.#pointers.set(key, new Pointer(this, block, offset));
    return this.#pointers.get(key)!;
  }

  /** An integer that `mayCount` is likely to be a bound or a stride. */
  get(place: string, scalar: Native["scalar"], mayCount: boolean): unknown {
    if (this.written.has(place)) return this.written.get(place)?.value;
    if (scalar === "pointer") return this.pointer(`*${place}`, 0);
    if (!this.#read.has(place)) this.#read.set(place, this.#number(this.#randomFor(place), scalar, mayCount));
    return this.#read.get(place);
  }

  set(place: string, scalar: Native["scalar"], value: unknown): () => void {
    const old = this.written.get(place);
    this.written.set(place, { scalar, value: scalar === "pointer" ? value : convertTo(scalar, value as Numeric) });
    return () => (old ? this.written.set(place, old) : this.written.delete(place));
  }

  evaluate(
    { op, name = "", native, operator }: Value,
    operands: readonly unknown[],
    undo: (action: () => void) => void,
  ): unknown {
    const [a, b, c, d] = operands as [Pointer, Pointer, Pointer, Pointer];
    switch (op) {
      case "read":
        return native?.scalar === "pointer"
          ? this.#pointerIn(name, native)
          : this.get(name, native?.scalar ?? "int32", true);
      case "write":
        return this.set(name, native?.scalar ?? "pointer", operands.length > 1 ? b.plus(a) : a);
      case "load":
        return native ? a.load(b, native) : Reflect.get(a, Number(b));
      case "store":
        return native && undo(a.store(b, c, native));
      case "address":
        return a.plus(b, operator.op === "address" ? operator.member : undefined);
      case "distance":
        if (a.block !== b.block) throw new RangeError("two pointers go to different arrays");
        return a.offset - b.offset;
      case "location":
        if (!this.#blocks.includes(a.block)) this.#blocks.push(a.block);
        return this.#blocks.indexOf(a.block) * 2 ** 44 + a.offset + Number(b);
      case "disjoint":
        return b <= c || d <= a;
      case "builtWith":
        return true;
      case "call":
        return this.call(name, operands);
      default:
        throw new Error(`C has no ${op}`);
    }
  }

  /** In an awkward trial, the pointers of one type that may overlap go into one array, near each other or whole runs apart. */
  #pointerIn(name: string, { spelling = "", provenance, view }: Native): unknown {
    if (this.written.has(name)) return this.written.get(name)?.value;
    const { awkward, size } = this.trial;
    const random = this.#randomFor(name);
    if (!awkward || provenance === "object" || provenance === "restrict" || random() < 0.2)
      return this.pointer(view === "address" ? `&${name}` : name, 0);
    return this.pointer(
      `(${spelling.replace("const ", "")})`,
      Math.floor(random() * 3) + Math.floor(random() * 3) ** 2 * (size + 2),
    );
  }

  #number(random: () => number, scalar: Scalar, mayCount: boolean): Numeric {
    const { awkward, size } = this.trial;
    const pick = (choices: readonly number[]): number => choices[Math.floor(random() * choices.length)];
    if (isFloat(scalar)) return convertTo(scalar, awkward && random() < 0.02 ? pick(AWKWARD) : 2 * random() - 1);
    if (mayCount) return convertTo(scalar, random() < 0.7 ? size : pick([0, 1, 2, 3, size + 2]));
    return convertTo(scalar, (2 * random() - 1) * pick([8, 300, 2 ** 15, awkward ? 2 ** 31 : 8]));
  }

  #randomFor(place: string): () => number {
    let hash = this.trial.seed | 0;
    for (let k = 0; k < place.length; k++) hash = Math.imul(hash ^ place.charCodeAt(k), 0x01000193);
    return seededRandom(hash >>> 0);
  }
}

/** The first place that two runs leave different. All NaNs count as one. */
export function differenceOf(original: NativeMemory, pipelined: NativeMemory): string | undefined {
  const show = (value: unknown): string =>
    value instanceof Pointer ? `${value.block} + ${value.offset}` : Object.is(value, -0) ? "-0" : String(value);
  for (const [place, { scalar }] of [...original.written, ...pipelined.written]) {
    const [expected, found] = [original, pipelined].map((memory) => show(memory.get(place, scalar, true)));
    if (expected !== found) return `${place} is ${found}, where the original leaves ${expected}`;
  }
  return undefined;
}
