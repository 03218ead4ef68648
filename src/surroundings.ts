import type { Span } from "./diagnostic.js";

/** What a reader has found out about the text around a loop, for the printer that puts a fast path in front of it. */
export interface Surroundings {
  /** The loop, with its labels. */
  readonly loop: Span;
  readonly initializer?: Span;
  /** The variables that the initialiser sets and the loop changes. */
  readonly counters: readonly string[];
  /** Whether the initialiser would be taken for a block or a declaration, if it started a statement. */
  readonly needsParentheses: boolean;
  /** Whether the statement before has no semicolon, and could take a brace for the start of its body. */
  readonly needsSemicolon: boolean;
  /**
   * Whether TypeScript learns the type of an array only from the loop. It then knows it in the fast path too, if both
   * stand in a `do … while (0)`.
   */
  readonly needsBackEdge: boolean;
  /** The comments that tell TypeScript to pass over errors in the lines of its head, and whether one covers its last line. */
  readonly directives: readonly Span[];
  readonly endsCovered: boolean;
}
