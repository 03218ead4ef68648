import type { Span } from "./diagnostic.js";

/** The function that a call is wrapped in. A `method` is an ordinary function that is given the `this` of the code around. */
export type Wrapper = "arrow" | "function" | "method";

/** What a reader has found out about the text around a loop, for the printer that puts a fast path in front of it. */
export interface Surroundings {
  /**
   * How the original follows its fast path. A loop with a counter `resumes` where that has stopped. Other `statements` are
   * skipped if it has run, and so is a `call` with a callback, which is an expression.
   */
  readonly form: "resumes" | "statements" | "call";
  readonly wrapper?: Wrapper;
  /** The loop, with its labels. */
  readonly loop: Span;
  readonly initializer?: Span;
  /** The array that the loop goes through, if that is more than a name. It is evaluated once, into `name`. */
  readonly operand?: { readonly span: Span; readonly name: string; readonly keyword: "const" | "var" };
  /** The variables that the initialiser sets and the loop changes. */
  readonly counters?: readonly string[];
  /** Whether the initialiser would be taken for a block or a declaration, if it started a statement. */
  readonly needsParentheses?: boolean;
  /** Whether the statement before is not sure to have ended, and could take our first bracket for a part of itself. */
  readonly needsSemicolon?: boolean;
  /**
   * Whether TypeScript learns the type of an array only from the loop. It then knows it in the fast path too, if both
   * stand in a `do … while (0)`.
   */
  readonly needsBackEdge?: boolean;
  /** Whether it may have a string of several lines, which indenting would change. */
  readonly keepsLines: boolean;
  /** The comments that tell TypeScript to pass over errors in the lines of its head, and whether one covers its last line. */
  readonly directives?: readonly Span[];
  readonly endsCovered?: boolean;
}

/** Text that goes into the source at an offset. */
export interface Patch {
  readonly at: number;
  readonly text: string;
  /** Whether it is a part of the expression that follows, and so comes after any other patch at its place. */
  readonly isPrefix?: boolean;
}
