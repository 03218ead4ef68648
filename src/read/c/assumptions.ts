/**
 * The output is compiled later, perhaps with other macros than those that we were given. An `#if` may then go the other way,
 * and a type or a constant be another. So each token knows the outcomes that it depends on, and a fast path is compiled only
 * where they hold. Each is tested where its macros are what they were at its `#if`, and a *witness* macro records the result.
 */

export interface Assumption {
  /** A condition for `#if`, on macros that the file has not defined. */
  condition: string;
  /** For a macro whose value no `#if` can test: a constant expression of C, which the compiler folds. */
  expression?: string;
  /** The start of the line before which it can be tested. */
  at: number;
  /** Whether it has no such line: it held in the middle of a header, and its macros are others before and after that. */
  isUntestable?: boolean;
  /** The macros of the compiler that it hangs on, each with whether we have taken it to be defined. */
  readonly guesses?: () => ReadonlyMap<string, boolean>;
}

export type Assumptions = ReadonlySet<Assumption> | undefined;

export function union(a: Assumptions, b: Assumptions): Assumptions {
  if (!a || !b || a === b) return a ?? b;
  return [...b].every((each) => a.has(each)) ? a : new Set([...a, ...b]);
}

export function witnessOf({ condition, expression = "", at }: Assumption): string {
  let hash = 0;
  for (const letter of condition + expression) hash = (31 * hash + letter.charCodeAt(0)) % 1_000_003;
  return `LOOPSHIFT_ASSUMED_${at}_${hash}`;
}

const QUOTING = [
  "#define LOOPSHIFT_QUOTE(...) #__VA_ARGS__",
  "#define LOOPSHIFT_SPELL(...) LOOPSHIFT_QUOTE(__VA_ARGS__)",
];

export function macrosCalledIn(condition: string): string[] {
  return Array.from(condition.matchAll(/\b(?!defined\b)([A-Za-z_]\w*) ?\(/g), ([, name]) => name);
}

/** The directives that define the witness of an assumption where it holds. */
export function testOf(assumption: Assumption): string[] {
  const { condition, expression } = assumption;
  // To call a macro that is not defined is an error, even behind `&&`.
  const called = macrosCalledIn(condition).map((name) => `defined(${name})`);
  if (expression?.includes("__builtin_")) called.push("defined(__GNUC__)");
  const conditions = called.length > 0 ? [called.join(" && "), condition] : [condition];
  return [
    ...conditions.map((each) => `#if ${each}`),
    ...(expression?.includes("LOOPSHIFT_SPELL") ? QUOTING : []),
    `#define ${witnessOf(assumption)}${expression ? ` (${expression})` : ""}`,
    ...conditions.map(() => "#endif"),
  ];
}

/**
 * An expression that says whether a call of a macro comes to a text. It compares them letter by letter. If the text `hasMacros`,
 * only the compiler knows its letters, and that takes an extension of gcc's.
 */
export function spellingTest(call: string, text: string, hasMacros: boolean): string {
  const quoted = `LOOPSHIFT_SPELL(${call})`;
  if (hasMacros) return `!__builtin_strcmp(${quoted}, LOOPSHIFT_SPELL(${text}))`;
  const bytes = Array.from(new TextEncoder().encode(text));
  return [
    `sizeof ${quoted} == ${bytes.length + 1}`,
    ...bytes.map((byte, k) => `${quoted}[${k} % sizeof ${quoted}] == (char)${byte}`),
  ].join(" && ");
}
