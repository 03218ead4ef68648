/**
 * The WebAssembly module of a file. It exports the function that packs a run of elements as `0`, and the kernels as `1`, `2`
 * and so on. It imports its memory as `0.0`, and each operation that is left to the host as `1.0`, `1.1` and so on. The names
 * are numbers, since a minifier may rename any other property.
 */
import { instructionsIn, type Routine, type Value } from "../../src/ir/ir.js";
import { isVector, type Operator } from "../../src/ir/ops.js";
import { type Bytes, control, f64, I32, i32, local, memory, name, sized, unsigned, vector } from "./binary.js";
import { type EncodedFunction, encodeFunction } from "./function.js";

export interface HostOperation {
  readonly op: Operator<"host">["computes"];
  readonly operands: number;
  readonly lanes: number;
}

const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const Section = { type: 1, import: 2, function: 3, export: 7, code: 10 };
const Kind = { function: 0, memory: 2 };
const FUNCTION_TYPE = 0x60;

/** Each kernel is a routine, and then those that it calls. */
export function encodeModule(kernels: readonly (readonly Routine[])[]): { bytes: Bytes; hosts: HostOperation[] } {
  const hosts: HostOperation[] = [];
  const hostOf = (value: Value): number =>
    hosts.findIndex(({ op, operands }) => op === value.as("host")?.computes && operands === value.args.length);
  for (const value of kernels.flat().flatMap(({ body }) => instructionsIn(body))) {
    const { operator, args, type } = value;
    if (operator.op === "host" && isVector(type) && hostOf(value) < 0)
      hosts.push({ op: operator.computes, operands: args.length, lanes: type.lanes });
  }

  const functions = [pack()];
  const entries = [hosts.length];
  for (const routines of kernels) {
    const first = hosts.length + functions.length;
    const callees = { host: hostOf, routine: (call: Value) => first + Number(call.as("call")?.callee) };
    functions.push(...routines.map((routine) => encodeFunction(routine, callees)));
    entries.push(first);
  }

  const types: Bytes[] = [];
  const typeOf = (parameters: Bytes): Bytes => {
    const known = types.findIndex((type) => type.join() === parameters.join());
    return unsigned(known < 0 ? types.push(parameters) - 1 : known);
  };
  const atLeastOnePage = [0, 1];
  const imports = [
    [...name("0"), ...name("0"), Kind.memory, ...atLeastOnePage],
    ...hosts.map((_, k) => [...name("1"), ...name(String(k)), Kind.function, ...typeOf([])]),
  ];
  const exports = entries.map((index, k) => [...name(String(k)), Kind.function, ...unsigned(index)]);
  const declarations = functions.map(({ parameters }) => typeOf(parameters));
  const section = (id: number, items: readonly Bytes[]): Bytes => [id, ...sized(vector(items))];
  const bytes = [
    HEADER,
    section(
      Section.type,
      types.map((parameters) => [FUNCTION_TYPE, ...sized(parameters), 0]),
    ),
    section(Section.import, imports),
    section(Section.function, declarations),
    section(Section.export, exports),
    section(
      Section.code,
      functions.map(({ body }) => sized(body)),
    ),
  ].flat();
  return { bytes, hosts };
}

/** Moves `count` doubles, which is 1 or more. Addresses and steps are in bytes. */
function pack(): EncodedFunction {
  const [to, toStep, from, fromStep, count] = [0, 1, 2, 3, 4];
  const isDense = (step: number): Bytes => [...local.get(step), ...i32.const(8), ...i32.eq];
  const advance = (address: number, step: number): Bytes =>
    [local.get(address), local.get(step), i32.add, local.set(address)].flat();
  const code = [
    vector([]),
    [isDense(toStep), isDense(fromStep), i32.and, control.if],
    [local.get(to), local.get(from), local.get(count), i32.const(8), i32.mul, memory.copy],
    [control.else, control.loop],
    [local.get(to), local.get(from), f64.load(0), f64.store(0), advance(to, toStep), advance(from, fromStep)],
    [local.get(count), i32.const(1), i32.sub, local.tee(count), control.brIf(0)],
    [control.end, control.end, control.end],
  ];
  return { parameters: Array<number>(5).fill(I32), body: code.flat(2) };
}
