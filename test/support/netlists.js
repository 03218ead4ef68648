/** Generated netlists, and a simulator of the two formats that shares nothing with the code under test. */
import fc from "fast-check";

const TABLES = {
  AND: ["11 1"],
  NAND: ["11 0"],
  OR: ["1- 1", "-1 1"],
  NOR: ["00 1"],
  XOR: ["01 1", "10 1"],
  IMPLIES: ["10 0"],
  NOT: ["0 1"],
  ONE: ["1"],
};

/** BLIF with two inputs. A gate reads inputs, flip-flops and earlier gates; flip-flops and outputs read anything. */
export const netlists = fc
  .tuple(
    fc.array(fc.tuple(fc.constantFrom(...Object.keys(TABLES)), fc.noBias(fc.nat(99)), fc.noBias(fc.nat(99))), {
      minLength: 3,
      maxLength: 12,
    }),
    fc.array(fc.tuple(fc.noBias(fc.nat(99)), fc.nat(1)), { minLength: 1, maxLength: 6 }),
    fc.array(fc.noBias(fc.nat(99)), { minLength: 1, maxLength: 4 }),
  )
  .map(([gates, flipFlops, outputs]) => {
    const signals = ["a", "b", ...flipFlops.map((_, k) => `q${k}`), ...gates.map((_, k) => `g${k}`)];
    const before = (k, pick) => signals[pick % 2 ? 1 + flipFlops.length + k : pick % (2 + flipFlops.length + k)];
    return [
      ".model generated\n.inputs a b",
      `.outputs ${[...new Set(["q0", ...outputs.map((pick) => signals[2 + (pick % (signals.length - 2))])])].join(" ")}`,
      ...flipFlops.map(
        ([pick, initial], k) => `.latch ${signals.at(-1 - (pick % (pick % 3 ? 3 : signals.length)))} q${k} ${initial}`,
      ),
      ...gates.map(([type, ...picks], k) => {
        const pins = picks
          .slice(0, TABLES[type][0].indexOf(" ") + Number(type === "ONE"))
          .map((pick) => before(k, pick));
        return [`.names ${[...pins, `g${k}`].join(" ")}`, ...TABLES[type]].join("\n");
      }),
      ".end\n",
    ].join("\n");
  });

const BENCH = {
  AND: (pins) => pins.every(Boolean),
  OR: (pins) => pins.some(Boolean),
  XOR: (pins) => pins.filter(Boolean).length % 2 === 1,
  BUFF: ([pin]) => pin,
  VDD: () => true,
};
const INVERSES = { NAND: "AND", NOR: "OR", XNOR: "XOR", NOT: "BUFF", GND: "VDD" };

function parse(text) {
  const circuit = { inputs: [], outputs: [], gates: new Map(), flipFlops: [] };
  for (const [, keyword, words, table] of text.matchAll(/^\.(\w+)(.*)((?:\n[-01].*)*)/gm)) {
    const names = words.trim().split(" ");
    const rows = table.split("\n").slice(1);
    const matches = (pins) =>
      rows.some((row) => pins.every((pin, k) => row[k] === "-" || row[k] === String(Number(pin))));
    if (keyword in circuit) circuit[keyword].push(...names);
    if (keyword === "latch") circuit.flipFlops.push({ input: names[0], name: names[1], initial: names.at(-1) === "1" });
    if (keyword === "names")
      circuit.gates.set(names.pop(), { names, compute: (pins) => matches(pins) === !rows[0]?.endsWith("0") });
  }
  for (const [, port, name] of text.matchAll(/^(INPUT|OUTPUT)\((.*)\)/gm)) circuit[`${port.toLowerCase()}s`].push(name);
  for (const [, name, written, list] of text.matchAll(/^(\S+) = (\w+)(?:\((.*)\))?/gm)) {
    const type = written.toUpperCase();
    if (type === "DFF") circuit.flipFlops.push({ input: list, name, initial: false });
    else
      circuit.gates.set(name, {
        names: list?.split(", ") ?? [],
        compute: (pins) => BENCH[INVERSES[type] ?? type](pins) !== type in INVERSES,
      });
  }
  return circuit;
}

/** The outputs in each of so many cycles, as a string of bits each. `stream` picks the inputs. */
export function simulate(text, stream, cycles = 24) {
  const { inputs, outputs, gates, flipFlops } = parse(text);
  let state = flipFlops.map(({ name, initial }) => [name, initial]);
  return Array.from({ length: cycles }, (_, cycle) => {
    const known = new Map([...state, ...inputs.map((name, k) => [name, stream(cycle, k)])]);
    const value = (name) =>
      known.get(name) ?? known.set(name, gates.get(name).compute(gates.get(name).names.map(value))).get(name);
    state = flipFlops.map(({ name, input }) => [name, value(input)]);
    return outputs.map((name) => Number(value(name))).join("");
  });
}

export const streams = [1, 2, 3, 4].map(
  (seed) => (cycle, k) => (Math.sin(seed * 99 + cycle * 12.9898 + k * 78.233) * 43758.5) % 2 > 0.3 !== seed > 2,
);

/** Spurious transitions per cycle, by stepping every gate at once with a delay of 1 until nothing changes. */
export function glitchesOf(text, stream, cycles) {
  const { inputs, gates, flipFlops } = parse(text);
  let values = new Map(flipFlops.map(({ input, initial }) => [input, initial]));
  let spurious = 0;
  for (let cycle = -8; cycle < cycles; cycle++) {
    const before = values;
    const clocked = flipFlops.map(({ name, input }) => [name, before.get(input)]);
    values = new Map([...before, ...clocked, ...inputs.map((name, k) => [name, stream(cycle, k)])]);
    const changes = (from, to) => [...gates.keys()].filter((name) => from.get(name) !== to.get(name)).length;
    let transitions = 0;
    for (let changed = 1; changed > 0; transitions += changed) {
      const now = values;
      values = new Map([
        ...now,
        ...Array.from(gates, ([name, { names, compute }]) => [name, compute(names.map((pin) => now.get(pin)))]),
      ]);
      changed = changes(now, values);
    }
    if (cycle >= 0) spurious += transitions - changes(before, values);
  }
  return spurious / cycles;
}
