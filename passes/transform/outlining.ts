/**
 * Partial outlining: all of a fast path but the head of its guard moves into a function of its own. The author's function
 * then stays small enough for an engine to optimise and to inline, and a fast path that never runs is never compiled.
 *
 * The head is the checks of the trip counts, so that a short loop does not pay for a call. Nothing that could throw changes
 * order, and variables are read before the call.
 */
import { Copier } from "../../src/ir/copy.js";
import {
  instructionsIn,
  isInstruction,
  isLength,
  isPrivate,
  Routine,
  sliceOf,
  type Statement,
  type Value,
} from "../../src/ir/ir.js";
import { isCheck, isInquiry, isMath, isPure, type OperatorOrOp } from "../../src/ir/ops.js";
import { specialize, versionOf, versionsNeeded } from "./element-types.js";

/** Where the function will stand: at the top level of the file. */
export interface Module {
  /** A new name there. */
  declare(kind: "function" | "counter" | "share"): string;
  /** Whether a name means there what it means at the loop. */
  sees(variable: string): boolean;
  /** Whether a name is that of a global, which a bundler may replace by a value wherever it stands. No parameter can have it. */
  isGlobal(variable: string): boolean;
}

export interface Outlined {
  /** What stays in front of the loop. */
  readonly caller: Routine;
  /** The function that it calls, and then the versions that this hands over to. */
  readonly callees: readonly { readonly name: string; readonly routine: Routine }[];
}

/** Leaves the whole fast path where it is. */
export function keepInline(routine: Routine, module: Module): Outlined {
  specialize(routine, undefined);
  const instructions = instructionsIn(routine.body);
  nameVariables(instructions, module);
  if (instructions.some(needsFile)) routine.body.unshift(linked(routine));
  return { caller: routine, callees: [] };
}

/** A loop that uses a private field stays inline, since only its class can name that. `mayStop` says that its rows have a side exit. */
export function outline(routine: Routine, module: Module, mayStop = false): Outlined {
  const { body } = routine;
  const end = body.findLastIndex(mustStay) + 1;
  const instructions = instructionsIn(body.slice(end));
  if (instructions.some(isPrivate) || body.slice(0, end).some(acts)) return keepInline(routine, module);

  const name = module.declare("function");
  nameVariables(instructionsIn(body), module);
  const finish = instructions.find(({ op }) => op === "finish");
  const writes = instructions.filter((value) => value.op === "write" || (value === finish && value.args.length > 0));
  const reads = instructions.filter(({ op, traps, name = "" }) => op === "read" && !(traps && module.sees(name)));
  const head = headOf(body.slice(0, end).filter(isInstruction));
  const given = new Set<Statement>([...head, ...reads]);
  const rest = body.filter((statement) => !given.has(statement) && statement.op !== "write" && statement !== finish);
  const results = writes.map(({ args }) => args[0]);
  const used = addOperands(rest, new Set(results));
  const parameters = [...head, ...reads].filter((value) => used.has(value));

  const caller = new Routine(routine.origin);
  const copier = new Copier(caller);
  const before = copier.block(head, undefined);
  link(caller, before);
  const checks = reads.filter(({ traps }) => traps).map((read) => named(caller, "exists", read.name, [], true));
  for (const read of reads) [read.when, read.traps] = [undefined, false];
  const operands = copier.block(reads, undefined);
  const call = named(caller, "call", name, parameters.map(copier.of));
  caller.body = [...before, ...checks, ...operands, call, ...receive(caller, call, writes)];
  if (mayStop) backOff(caller);
  if (finish?.args.length === 0) caller.body.push(caller.create("finish", []));

  const taken = new Set<string | undefined>(["this"]);
  for (const parameter of parameters) {
    if (parameter.op === "integer")
      parameter.name ??= parameter.args[0].name ?? (isLength(parameter.args[0]) ? "length" : undefined);
    const isVariable = parameter.op === "read" && !taken.has(parameter.name) && !module.isGlobal(parameter.name ?? "");
    if (isVariable) taken.add(parameter.name);
    parameter.become({ op: "parameter", isVariable }, []);
    [parameter.when, parameter.floats] = [undefined, false];
  }
  routine.body = [...parameters, ...rest, ...send(routine, writes)];

  const types = versionsNeeded(routine);
  const names = types.map((_, k) => (k === 0 ? name : module.declare("function")));
  const callees = types.map((type, k) => ({
    name: names[k],
    routine: type ? versionOf(routine, type, names[k + 1]) : routine,
  }));
  specialize(routine, undefined);
  return { caller, callees };
}

/** What cannot wait until the call, of the instructions up to the last that must stay. */
function headOf(instructions: readonly Value[]): Value[] {
  const needed = sliceOf(instructions.filter((value) => mustStay(value) || !value.floats));
  // A check may be what keeps a later instruction from throwing, unless it only asks what kind of array takes a store.
  const lastRisk = instructions.findLastIndex(({ op, floats, traps }) => traps || (!floats && isPure(op)));
  return instructions.filter((value, place) => needed.has(value) || (place < lastRisk && !isAboutStores(value)));
}

/** A counter alone is returned as it is. Anything else could be `undefined`, which stands for a guard that has failed. */
function isBare(writes: readonly Value[]): boolean {
  return writes.length === 1 && writes[0].args[0].type === "integer";
}

function send(callee: Routine, writes: readonly Value[]): Value[] {
  if (isBare(writes)) return [callee.create("return", writes[0].args)];
  const record = callee.create(
    "record",
    writes.flatMap((write) => [callee.field(keyOf(write)), write.args[0]]),
  );
  return [record, callee.create("return", [record])];
}

/** In an object literal, `__proto__` would set the prototype. No variable can be called `default` or `return`. */
function keyOf({ op, name = "" }: Value): string {
  return op === "finish" ? "return" : name === "__proto__" ? "default" : name;
}

function receive(caller: Routine, call: Value, writes: readonly Value[]): Value[] {
  const hasRun = isBare(writes) ? [caller.create("isnt", [call, caller.constant(undefined)])] : [];
  const check = caller.create("check", [hasRun[0] ?? call]);
  // A `+` tells the engine that a counter is a number, which it cannot see through the call.
  const assign = ({ operator, name, args }: Value, result: Value): Value[] => {
    const typed = args[0].type === "integer" ? [caller.create("plus", [result])] : [];
    return [...typed, named(caller, operator, name, [typed[0] ?? result])];
  };
  if (isBare(writes)) return [...hasRun, check, ...assign(writes[0], call)];
  const assignments = writes.flatMap((write) => {
    const load = caller.create("load", [call, caller.field(keyOf(write))]);
    load.traps = true;
    return [load, ...assign(write, load)];
  });
  return [check, ...assignments];
}

/** Runs that are left to the original, after one in which the guard was paid for and no row was finished. */
const BACK_OFF = 32;

/**
 * A nest that assumes a condition of its rows stops at the first for which that fails. On sparse data it so gains nothing, while the
 * original skips the rows more quickly than the guard runs. So a run that leaves the counter where it was takes back some of the work
 * that has been counted.
 */
function backOff(caller: Routine): void {
  const instructions = caller.body.filter(isInstruction);
  const repays = instructions.find(({ op }) => op === "repays");
  const write = instructions.find(({ op, args }) => op === "write" && args[0].op === "plus");
  if (!repays || !write) return;
  const [counter, work] = [write.name, repays.name].map((name) => named(caller, "read", name, []));
  const isStuck = caller.create("is", [write.args[0], counter]);
  const penalty = caller.create("mul", [caller.constant(BACK_OFF), repays.args[0]]);
  const lowered = caller.create("sub", [work, penalty]);
  const next = caller.create("select", [isStuck, lowered, work]);
  const code = [counter, work, isStuck, penalty, lowered, next, named(caller, "write", repays.name, [next])];
  caller.body.splice(caller.body.indexOf(write), 0, ...code);
}

function named(routine: Routine, op: OperatorOrOp, name: string | undefined, args: Value[], floats = false): Value {
  const value = routine.create(op, args, routine.origin, name);
  value.floats = floats;
  return value;
}

/**
 * Puts the check that the file's declarations are ready into a guard, before the first instruction that needs them, or at the
 * end. A function that has been turned into text, and is run elsewhere, cannot reach them.
 */
export function link(routine: Routine, guard: Statement[]): void {
  const firstUse = guard.findIndex(needsFile);
  guard.splice(firstUse < 0 ? guard.length : firstUse, 0, linked(routine));
}

function linked(routine: Routine): Value {
  return named(routine, "linked", undefined, [], true);
}

/** Whether an instruction uses a counter, a function or a built-in, all of which the file provides. */
function needsFile({ op }: Statement): boolean {
  if (isInquiry(op)) return op !== "isNumber" && op !== "length" && op !== "buffer";
  return isMath(op) || op === "convert" || op === "int.divide" || op === "repays" || op === "call" || op === "reserve";
}

function nameVariables(instructions: readonly Value[], module: Module): void {
  for (const value of instructions) {
    if (value.op === "repays") value.name = module.declare("counter");
    if (value.as("reserve")?.isSure === false) value.name = module.declare("share");
  }
}

function mustStay(statement: Statement): boolean {
  const { op } = statement;
  return op === "atLeast" || op === "repays" || op === "exists" || (isInstruction(statement) && isPrivate(statement));
}

function acts(statement: Statement): boolean {
  return statement.op === "loop" || statement.op === "store" || statement.op === "mark";
}

function isAboutStores(value: Value): boolean {
  const { op } = isCheck(value.op) && value.args.length > 0 ? value.args[0] : value;
  return op === "writable" || op === "extensible" || op === "holds";
}

function addOperands(block: readonly Statement[], operands: Set<Value>): Set<Value> {
  for (const statement of block) {
    if (statement.op === "if") continue;
    if (statement.when) operands.add(statement.when);
    if (statement.op === "loop") addOperands(statement.body, addOperands(statement.phis, operands));
    else for (const arg of statement.args) operands.add(arg);
  }
  return operands;
}
