/** What a gate computes. Every gate is a cover, as in BLIF: its output is `value` exactly if some cube matches. */

export interface Logic {
  /** One of `GATE_TYPES`, or `LOGIC` for any other function. */
  readonly type: string;
  /** A character for each input: `0`, `1`, or `-` for either. */
  readonly cubes: readonly string[];
  readonly value: boolean;
}

export const GATE_TYPES = ["BUFF", "NOT", "AND", "NAND", "OR", "NOR", "XOR", "XNOR", "GND", "VDD"];

/** A parity gate's cover has 2ⁿ⁻¹ cubes. */
const WIDEST_PARITY = 12;

const standard = Object.fromEntries(GATE_TYPES.map((type) => [type, [] as Logic[]]));

/** Undefined if no gate of that type has so many inputs. */
export function standardGate(type: string, inputs: number): Logic | undefined {
  if (standard[type][inputs]) return standard[type][inputs];
  const constant = type === "GND" || type === "VDD";
  if (
    constant !== (inputs === 0) ||
    (/^(BUFF|NOT)$/.test(type) && inputs > 1) ||
    (type[0] === "X" && inputs > WIDEST_PARITY)
  )
    return;

  let cubes = [(/^N?OR$/.test(type) ? "0" : "1").repeat(inputs)];
  if (type[0] === "X") {
    const all = Array.from({ length: 2 ** inputs }, (_, bits) => bits.toString(2).padStart(inputs, "0"));
    cubes = all.filter((cube) => cube.replaceAll("0", "").length % 2 === 1);
  }
  return (standard[type][inputs] = { type, cubes, value: !/^(NOT|NAND|OR|XNOR|GND)$/.test(type) });
}

/** A cover, with the name of the standard gate that it equals, if any does. */
export function coverGate(cubes: readonly string[], value: boolean, inputs: number): Logic {
  const logic = { type: "LOGIC", cubes, value };
  const equals = (other: Logic | undefined): boolean => {
    if (!other) return false;
    if (inputs > 8) return other.value === value && other.cubes.join() === cubes.join();
    const rows = Array.from({ length: 2 ** inputs }, (_, bits) => bits);
    return rows.every((bits) => ((evaluate(logic, (k) => bits >> k) ^ evaluate(other, (k) => bits >> k)) & 1) === 0);
  };
  return { type: GATE_TYPES.find((type) => equals(standardGate(type, inputs))) ?? "LOGIC", cubes, value };
}

/** From its truth table. Neighbouring rows that give 1 share a cube. */
export function tableGate(inputs: number, compute: (bits: readonly boolean[]) => boolean): Logic {
  function cubesFrom(bits: readonly boolean[]): string[] {
    if (bits.length === inputs) return compute(bits) ? [""] : [];
    const [low, high] = [false, true].map((bit) => new Set(cubesFrom([...bits, bit])));
    return [...new Set([...low, ...high])].map((rest) => (!high.has(rest) ? "0" : low.has(rest) ? "-" : "1") + rest);
  }
  return coverGate(cubesFrom([]), true, inputs);
}

/** Evaluates 32 cases at once, one in each bit. */
export function evaluate({ cubes, value }: Logic, input: (k: number) => number): number {
  let any = 0;
  for (const cube of cubes) {
    let all = -1;
    for (let k = 0; k < cube.length; k++) if (cube[k] !== "-") all &= cube[k] === "1" ? input(k) : ~input(k);
    any |= all;
  }
  return value ? any : ~any;
}
