/** Decides, for code that runs one statement after another, which results get a local, and which locals rotate. */
import { inputsOf } from "../src/loop/loop.js";
import { STEPS } from "../src/loop/value.js";
import { type Instance, keyOf, type Pipeline, sourceOf, type Step } from "./expand.js";

/**
 * The instances whose results are live at the top of the kernel, oldest first. Each is a local that, at the end of a
 * round, takes the result of the same operation `perRound` iterations on: an edge of weight w is w rotating locals.
 */
export function carriedInstances({ loop, kernel, remainder, epilogue, ahead, perRound }: Pipeline): Instance[] {
  const sections = [epilogue, kernel, ...(remainder ? [remainder] : [])].map((steps) => ({
    steps,
    defines: new Set(steps.map(keyOf)),
    needed: new Set<number>(),
  }));
  const [inEpilogue, ...loops] = sections;
  const carried = new Map<number, Instance>();
  const pending: [Instance | undefined, typeof inEpilogue][] = [];
  for (const section of sections)
    for (const step of section.steps) if (step.operation.op === "store") pending.push([step, section]);
  for (const operand of loop.finals.values()) pending.push([sourceOf(operand, ahead - 1), inEpilogue]);

  for (const [instance, section] of pending) {
    if (!instance || section.needed.has(keyOf(instance))) continue;
    const { operation, iteration } = instance;
    section.needed.add(keyOf(instance));
    if (section.defines.has(keyOf(instance))) {
      for (const operand of inputsOf(operation)) pending.push([sourceOf(operand, iteration), section]);
    } else {
      carried.set(keyOf(instance), instance);
      loops.forEach((inLoop, k) =>
        pending.push([{ operation, iteration: iteration + (k === 0 ? perRound : 1) }, inLoop]),
      );
    }
  }
  return [...carried.values()].sort((a, b) => a.operation.index - b.operation.index || a.iteration - b.iteration);
}

/** `local`: a statement of its own. `inline`: written inside its only reader. `unused`: not written at all. */
export type Role = "local" | "inline" | "unused";

/** Operations in one printed expression. */
const LONGEST_EXPRESSION = 14;

/**
 * The role of each step of a section. `kept` are the instances that are read after it, and `together` says which steps
 * may share a statement. A store's role is `unused` if nothing reads its result; it is written all the same.
 */
export function assignRoles(
  steps: readonly Step[],
  kept: ReadonlySet<number>,
  together: (a: Step, b: Step) => boolean,
): Role[] {
  /** For each result: how often it is read, and the statement of its first reader. */
  const readers = new Map<number, { count: number; statement: Statement }>();
  const defined = new Set(steps.map(keyOf));
  const roles: Role[] = [];
  let storesAfter = 0;

  for (let k = steps.length - 1; k >= 0; k--) {
    const step = steps[k];
    const { operation, iteration } = step;
    const isStore = operation.op === "store";
    const reader = readers.get(keyOf(step));
    const condition = operation.when && sourceOf(operation.when, iteration);
    const inline =
      reader?.count === 1 &&
      !kept.has(keyOf(step)) &&
      !isStore &&
      !STEPS[operation.op] &&
      // The operand of `++` is copied ahead of the condition.
      !(operation.when && STEPS[reader.statement.step.operation.op]) &&
      (operation.origin.name === undefined || reader.statement.step.operation.op === "copy") &&
      (!condition || defined.has(keyOf(condition))) &&
      reader.statement.storesAfter === storesAfter &&
      reader.statement.size < LONGEST_EXPRESSION &&
      together(step, reader.statement.step);
    roles[k] = inline ? "inline" : reader || kept.has(keyOf(step)) ? "local" : "unused";
    if (roles[k] === "unused" && !isStore) continue;

    if (isStore) storesAfter++;
    const statement = inline ? reader.statement : { step, storesAfter, size: 0 };
    statement.size++;
    // Inside its reader a step needs no condition: the reader is evaluated only under the same, or a stronger one.
    for (const operand of inline ? operation.operands : inputsOf(operation)) {
      const source = sourceOf(operand, iteration);
      const times = isStore && roles[k] === "local" ? 2 : 1;
      if (source) readers.set(keyOf(source), { count: (readers.get(keyOf(source))?.count ?? 0) + times, statement });
    }
  }
  return roles;
}

interface Statement {
  readonly step: Step;
  /** A load may not move past a store, so nothing is inlined across one. */
  readonly storesAfter: number;
  size: number;
}
