/**
 * One trial of a C loop in the interpreter of the IR: the loop as it was lowered, and its fast paths followed by that. This needs no
 * C compiler. It checks every pass and the listing, but not the reader nor the printer of C.
 */
import type { Routine } from "../../src/ir/ir.js";
import type { Numeric } from "../../src/ir/scalars.js";
import { HOOKS, type Hooks } from "./harness.js";
import type { Trial } from "./inputs.js";
import { interpret } from "./interpreter.js";
import { differenceOf, NativeMemory } from "./native-memory.js";
import { failure, MOST_STEPS, type TryOnce } from "./trials.js";

export interface NativeVersions {
  readonly original: Routine;
  readonly fastPaths: readonly Routine[];
  /** What the initialiser of the loop sets. */
  readonly initialValues: ReadonlyMap<string, Numeric>;
}

export function nativeTrial(
  { original, fastPaths, initialValues }: NativeVersions,
  simulate: Hooks["simulate"],
): TryOnce {
  return (trial: Trial) => {
    let entered = false;
    const call = (name: string, [trips, ...inputs]: readonly unknown[]): unknown =>
      name === `${HOOKS}.entered` ? (entered = true) : simulate?.(Number(trips), ...inputs);
    const run = (routines: readonly Routine[]): NativeMemory => {
      const memory = new NativeMemory(trial, (routines.length * MOST_STEPS) / 40, call);
      for (const [name, value] of initialValues) memory.written.set(name, { scalar: "float64", value });
      for (const routine of routines) interpret(routine, memory);
      return memory;
    };

    let expected: NativeMemory;
    try {
      expected = run([original]);
    } catch (error) {
      if (error instanceof RangeError) return undefined;
      throw error;
    }
    try {
      const difference = differenceOf(expected, run([...fastPaths, original]));
      return { entered, difference };
    } catch (error) {
      return { entered, difference: failure(error) };
    }
  };
}
