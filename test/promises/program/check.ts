/**
 * Assertions that hold twice: for the compiler, which checks the type of the first argument, and when they run.
 * Reading a field by name also catches the loss of an optional one, which an assignment of the whole would let pass.
 */
import assert from "node:assert/strict";

/** Write the type out, as in `same<number>(…)`, so that a wider one is an error. */
export function same<T = never>(actual: NoInfer<T>, expected: NoInfer<T>): void {
  assert.deepEqual(actual, expected);
}

export function numbers(...values: number[]): void {
  for (const value of values) assert.equal(typeof value, "number");
}

export function strings(...values: string[]): void {
  for (const value of values) assert.ok(typeof value === "string" && value !== "", `${value} is no text`);
}

export function booleans(...values: boolean[]): void {
  for (const value of values) assert.equal(typeof value, "boolean");
}

export function present<T>(value: T | undefined | null): T {
  assert.ok(value !== undefined && value !== null, "a value is missing");
  return value;
}

/** The items of a list that must have some. */
export function some<T>(items: readonly T[]): readonly T[] {
  assert.ok(items.length > 0, "a list is empty");
  return items;
}
