/**
 * Where the conditions of a header can be tested. Only the file itself is rewritten, so that is before its `#include` or after it.
 * Before it is exact, unless a header that we have not read comes between the `#include` and the `#if`: that may have defined
 * the macros. After it is then right, unless they change again.
 */
import { type Assumption, macrosCalledIn } from "./assumptions.js";
import { macrosIn } from "./conditions.js";
import type { Macros } from "./macros.js";

/** One `#include` of the file itself, while its header and those inside that are read. */
export class Inclusion {
  hasUnreadHeader = false;
  /** The name in each `#define` and `#undef` so far, of any branch. */
  readonly #changes: string[] = [];
  readonly #late: { assumption: Assumption; since: number; valueTest: string | undefined }[] = [];

  /** `end` is the start of the line after it. */
  constructor(
    private readonly macros: Macros,
    private readonly end: number,
  ) {}

  noteChange(name: string): void {
    this.#changes.push(name);
  }

  /** A conditional that only gives its macro a default has a `valueTest`, which can stand in for its condition. */
  note(assumption: Assumption, valueTest?: string): void {
    if (valueTest || this.hasUnreadHeader)
      this.#late.push({ assumption, since: this.#changes.length + (valueTest ? 1 : 0), valueTest });
  }

  finish(): void {
    const { macros, end } = this;
    for (const { assumption, since, valueTest } of this.#late) {
      // A macro that it calls must have been defined, and so a later stand-in for that has not counted.
      const called = macrosCalledIn(assumption.condition).filter((name) => !macros.isSettled(name));
      const named = macrosIn(assumption.condition).filter((name) => !called.includes(name));
      if (named.some((name) => this.#changes.includes(name, since)))
        assumption.isUntestable = named.some((name) => macros.get(name)?.isGuessed);
      else if (valueTest) testByValue(assumption, valueTest, end);
      else assumption.at = end;
    }
  }
}

/** After `#ifndef NAME`, `#define NAME …` and `#endif`, it does not matter who has defined that macro, if it has the value. */
export function testByValue(assumption: Assumption, expression: string, at: number): void {
  const [name] = macrosIn(assumption.condition);
  Object.assign(assumption, { condition: `defined(${name})`, expression, at, guesses: undefined });
}
