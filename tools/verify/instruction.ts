/** One instruction of a listing, from its text: what it takes of the machine, and what it does. */
import { decode, type Decoded } from "../../codegen/vliw/instructions.js";
import { ARITHMETIC, isElementType, type Literal, TYPED_ARRAYS } from "../../src/ir/ops.js";
import { compute } from "../../src/ir/scalars.js";
import type { Machine } from "../../src/schedule/machine.js";
import { operationName, operationOf, OVERHEAD } from "../../src/schedule/operations.js";
import type { Pointer } from "./native-memory.js";

export class SimulationError extends Error {}

export type Registers = Record<string, unknown>;
export type Reader = (registers: Registers) => unknown;

export interface Instruction {
  /** As the machine calls it. */
  readonly name: string;
  readonly latency: number;
  /** Whether it takes an issue slot; and the units that it holds, so many cycles after its start. */
  readonly issues: boolean;
  readonly uses: readonly { readonly unit: string; readonly after: number }[];
  readonly sources: readonly string[];
  readonly stores: boolean;
  readonly when?: Reader;
  readonly target?: string;
  /** Reads the operands now, and returns what happens when the result lands. */
  issue(registers: Registers): () => unknown;
}

export function parseInstruction(text: string, machine: Machine): Instruction {
  const [, unitName, when, target, mnemonic, rest] = /^(\S+): (?:\((\S+)\) )?(?:([rR]\d+) = )?(\S+) ?(.*)$/.exec(text)!;
  const decoded = OVERHEAD.some((name) => name === mnemonic) ? undefined : decode(mnemonic);
  const type =
    decoded?.op === "convert"
      ? undefined
      : decoded?.type === "pointer" || decoded?.op === "address"
        ? "int32"
        : decoded?.type;
  const name = decoded ? operationName(decoded.op, type) : mnemonic;
  const {
    units,
    latency = 1,
    occupancy: given = 1,
    reserves = [],
  } = operationOf({ id: mnemonic, unit: name }, machine);
  const occupancy = given === "latency" ? latency : given;
  const unit = units.length > 0 && occupancy > 0 ? decodeURIComponent(unitName) : undefined;
  if (unit !== undefined && !units.includes(unit)) throw new SimulationError(`${unit} cannot run ${mnemonic}`);

  const held =
    occupancy === 0 ? [] : [...(unit === undefined ? [] : [{ unit, at: 0, cycles: occupancy }]), ...reserves];
  return {
    name,
    latency,
    issues: occupancy > 0,
    uses: held.flatMap(({ unit, at = 0, cycles = 1 }) =>
      Array.from({ length: cycles }, (_, k) => ({ unit, after: at + k })),
    ),
    sources: `${when} ${rest}`.match(/(?<![.\w])[rR]\d+/g) ?? [],
    stores: decoded?.op === "store",
    when: when ? parseOperand(when) : undefined,
    target,
    issue: decoded ? actionOf(decoded, rest.split(", ")) : () => () => undefined,
  };
}

function actionOf(decoded: Decoded, operands: string[]): Instruction["issue"] {
  const { op, type } = decoded;
  if (op !== "load" && op !== "store") {
    const readers = operands.map(parseOperand);
    return (registers) => {
      const result = evaluate(
        decoded,
        readers.map((read) => read(registers)),
      );
      return () => result;
    };
  }
  const [, object, index, field] = /^([^[.]+|[-\d.e+]+)(?:\[(.*?)\])?(\.\D.*)?$/.exec(operands[0])!;
  const readers = [
    parseOperand(object),
    index ? parseOperand(index) : (): string => field.slice(1),
    ...operands.slice(1).map(parseOperand),
  ];
  const native = type && { scalar: type, member: field };
  return (registers) => {
    const [memory, key, stored] = readers.map((read) => read(registers)) as [Pointer, string, unknown];
    const load = (): unknown => (native ? memory.load(key, native) : Reflect.get(Object(memory ?? fail()), key));
    if (op === "store")
      return () => (native ? memory.store(key, stored, native) : Reflect.set(memory, key, stored), load());
    const result = load();
    return () => result;
  };
}

function fail(): never {
  throw new TypeError("it loads from nothing");
}

/** Without a type, registers hold JavaScript's values, and an instruction means what its op does there. */
function evaluate({ op, type, member }: Decoded, operands: unknown[]): unknown {
  const [a, b] = operands as Pointer[];
  if (op === "load" || op === "store") throw new Error(`${op} computes nothing`);
  if (op === "address") return a.plus(b, member);
  if (op === "distance") return a.offset - b.offset;
  if (op === "convert") return TYPED_ARRAYS[isElementType(type) ? type : "float64"].of(operands[0] as number)[0];
  return type && type !== "pointer"
    ? compute(op, type, operands as Literal[])
    : ARITHMETIC[op].meaning(...(operands as number[]));
}

/** A number, a register, or a register plus multiples of another and a number: `r1+2*r4-1`. */
export function parseOperand(text: string): Reader {
  if (!/^[rR]/.test(text)) return () => Number(text);
  const [, base, times, step, offset] = /^([rR]\d+)(?:([-+]\d+)\*(r\d+))?([-+]\d+)?$/.exec(text)!;
  const read = (registers: Registers, name: string): number => {
    if (!(name in registers)) throw new SimulationError(`${name} is read before it is written`);
    return registers[name] as number;
  };
  if (!step && !offset) return (registers) => read(registers, base);
  return (registers) =>
    read(registers, base) + (step ? Number(times) * read(registers, step) : 0) + Number(offset ?? 0);
}
