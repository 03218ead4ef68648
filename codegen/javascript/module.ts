/** A `.loop` kernel as an ES module. Its function takes one object, with the arrays and scalars by name, and returns one. */
import { type Kernel, safeName } from "../../src/kernel.js";
import type { Line } from "../text/dialect.js";
import { type KernelStyle, printStatements } from "../text/kernel.js";
import { javascript, restate } from "./dialect.js";

export function javascriptStyle(fastPathOf: KernelStyle["fastPathOf"]): KernelStyle {
  return { dialectAt: () => javascript(), resume: (counter) => restate([counter]), fastPathOf };
}

export function printModule(
  { name, arrays, scalars, results, body }: Kernel,
  fastPathOf: KernelStyle["fastPathOf"],
): Line[] {
  const property = (key: string): string => (safeName(key) === key ? key : `${key}: ${safeName(key)}`);
  const inputs = [...scalars].filter(([, { input }]) => input);
  const locals = [...scalars].filter(([, { input }]) => !input).map(([scalar]) => `${safeName(scalar)} = 0`);
  const parameters = [
    ...Array.from(arrays.keys(), property),
    ...inputs.map(([scalar, { assigned }]) => property(scalar) + (assigned ? " = 0" : "")),
  ];
  return [
    { text: `export function ${safeName(name)}({ ${parameters.join(", ")} }) {`, depth: 0 },
    ...(locals.length > 0 ? [{ text: `let ${locals.join(", ")};`, depth: 1 }] : []),
    ...printStatements(body, javascriptStyle(fastPathOf), 1),
    ...(results.length > 0 ? [{ text: `return { ${results.map(property).join(", ")} };`, depth: 1 }] : []),
    { text: "}", depth: 0 },
    { text: "", depth: 0 },
    { text: `export default ${safeName(name)};`, depth: 0 },
  ];
}
