/** The pieces of generated programs: ways to combine text, and JavaScript's expressions and statements. */
import fc from "fast-check";

export const oneOf = (...choices) =>
  fc.oneof(
    ...choices.map(([weight, choice]) => ({
      weight,
      arbitrary: typeof choice === "string" ? fc.constant(choice) : choice,
    })),
  );
export const among = fc.constantFrom;
/** A template whose holes are arbitraries. */
export const text = (strings, ...holes) => fc.tuple(...holes).map((parts) => String.raw({ raw: strings }, ...parts));

const scalar = among("s", "s", "t", "u", "g");
const OPERATORS = [
  "+",
  "+",
  "+",
  "-",
  "-",
  "*",
  "*",
  "*",
  "/",
  "%",
  "&",
  "|",
  "^",
  "<<",
  ">>",
  ">>>",
  "<",
  ">=",
  "===",
  "!=",
];

/** Expressions and statements over the given places in memory. */
export function language(place) {
  return fc.letrec((tie) => ({
    leaf: oneOf([8, place], [4, scalar], [2, among("0.5", "3", "-1", "255", "-0", "1e-3", "k", "i", "n", "Math.PI")]),
    expression: fc.oneof(
      { maxDepth: 3, depthIdentifier: "expression" },
      { weight: 5, arbitrary: tie("leaf") },
      { weight: 8, arbitrary: text`(${tie("expression")} ${among(...OPERATORS)} ${tie("expression")})` },
      { weight: 1, arbitrary: text`(${tie("condition")} ? ${tie("expression")} : ${tie("expression")})` },
      { weight: 1, arbitrary: text`(${tie("leaf")} ${among("&&", "||", "??")} ${tie("expression")})` },
      {
        weight: 1,
        arbitrary: text`${among("-", "+", "~", "!", "Math.abs", "Math.fround", "Math.floor", "sqrt", "clamp")}(${tie("expression")})`,
      },
      {
        weight: 1,
        arbitrary: text`${among("Math.min", "Math.max", "Math.imul", "mix")}(${tie("expression")}, ${tie("leaf")})`,
      },
    ),
    condition: oneOf(
      [4, text`${tie("leaf")} ${among("<", ">", "!==")} ${tie("leaf")}`],
      [1, tie("leaf")],
      [1, "i & 1"],
    ),
    target: oneOf([3, place], [1, scalar]),
    simple: oneOf(
      [12, text`${tie("target")} ${among("=", "=", "=", "=", "+=", "*=", "^=", "||=")} ${tie("expression")};`],
      [2, text`{ const v = ${tie("expression")}; ${tie("target")} = v * v; ${scalar} = v; }`],
      [1, text`${tie("target")}${among("++", "--")};`],
      [1, text`${scalar} = ${tie("target")}++;`],
      [1, among("u = t; t = s;", "[s, t] = [t, s];", "t = i;", "u = 7;")],
    ),
    statement: fc.oneof(
      { maxDepth: 2, depthIdentifier: "statement" },
      { weight: 12, arbitrary: tie("simple") },
      { weight: 2, arbitrary: text`if (${tie("condition")}) { ${tie("statement")} }` },
      {
        weight: 1,
        arbitrary: text`if (${tie("condition")}) { ${tie("statement")} } else { ${tie("statement")} ${tie("simple")} }`,
      },
    ),
  }));
}

export const several = (statement, minLength, maxLength) =>
  fc.array(statement, { minLength, maxLength }).map((all) => all.join("\n    "));
