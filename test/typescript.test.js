import { readFileSync } from "node:fs";
import { runInNewContext } from "node:vm";
import ts from "typescript";
import { expect, test } from "vitest";
import { compile, verify } from "../driver/index.ts";
import { folder } from "./support/cli.js";
import { load, ROOT } from "./support/samples.js";

const source = readFileSync(`${ROOT}test/support/typed.ts`, "utf8");
const { code, loops } = compile(source, { filename: "typed.ts", force: true });

test("TypeScript stays TypeScript, and still type-checks", () => {
  expect(loops.map(({ status }) => status)).toEqual(Array(7).fill("pipelined"));
  const shifted = compile(source, { filename: "typed.ts", force: true, units: 3 }).code;
  const root = folder({ "before.ts": source, "after.ts": code, "shifted.ts": shifted });
  const program = ts.createProgram(
    ["before", "after", "shifted"].map((name) => `${root}/${name}.ts`),
    {
      strict: true,
      noUncheckedIndexedAccess: true,
      noUnusedLocals: true,
      allowUnusedLabels: false,
      allowUnreachableCode: false,
      target: ts.ScriptTarget.ES2022,
      lib: ["lib.es2022.d.ts"],
      types: [],
    },
  );
  const describe = ({ file, start, messageText }) =>
    `${ts.flattenDiagnosticMessageText(messageText, " ")} at ${file.text.slice(start, start + 60)}`;
  expect(ts.getPreEmitDiagnostics(program).map(describe)).toEqual([]);
});

test("it computes the same", async () => {
  const outcome = async (text) => {
    const { onePole, narrowed, Filter, inferred, literals } = await load(
      ts.transpile(text, { target: ts.ScriptTarget.ES2022 }),
    );
    const row = (k) => Float64Array.from({ length: 40 }, (_, i) => 2 * Math.sin(i * k));
    const [y, rows, table, filter] = [
      row(1),
      [2, 3, 4, 5, 6, 7, 8].map(row),
      [1, 2, 3, 4, 5, 6].map((k) => [...row(k)]),
      new Filter(0.1),
    ];
    onePole(row(9), y, 0.3);
    filter.run(rows);
    literals(table[0]);
    const sums = [
      narrowed([...y], new Uint8Array(40).fill(2), 3),
      narrowed([...y]),
      filter.follow(y),
      inferred(new Int32Array(40), table),
    ];
    return [y, rows, table, sums];
  };
  expect(await outcome(code)).toEqual(await outcome(source));
  expect(verify(source, { filename: "typed.ts", trials: 40 }).loops.map(({ status }) => status)).toEqual(
    Array(7).fill("identical"),
  );
});

test.each([
  ["a.jsx", "return <Best/>"],
  ["a.ts", "@mark(Best) class A {} return A"],
  ["a.ts", "return class { @mark(Best) method() {} }"],
])("%s keeps a variable that only `%s` reads", (filename, reader) => {
  const source = `function f(c,y,n){let Best; for(let i=0;i<n;i++){y[i]*=2; Best=c[i];} ${reader}}`;
  const { code } = compile(source, { filename, force: true });
  expect(code.slice(code.indexOf("pipelined:"), code.lastIndexOf("for"))).toMatch(/\bBest = /);
});

const SUM = "(x: number[]) => { let s = 0; for (let i = 0; i < 20; i++) s += x[i] * K; return s; }";

test.each([
  ["a namespace's own constant", `namespace P { const K = 4; }\nconst sum = (${SUM})(ones);`],
  ["a constant that is only declared", `declare const K = 4;\nconst sum = (${SUM})(ones);`],
  ["a constant that an enum's member hides", `const K = 4;\nenum E { K = 9, b = (${SUM})(ones) }\nconst sum = E.b;`],
  ["the member of an enum", `enum E { K = 3, b = (${SUM})(ones) }\nconst sum = E.b;`],
])("a name is not mistaken for %s", (_, text) => {
  const outcome = (program) => runInNewContext(`${ts.transpile(program)}; sum`, { K: 9, ones: Array(20).fill(1) });
  const compiled = compile(text, { from: "ts", force: true });
  expect(compiled.loops[0].status).toBe("pipelined");
  expect(outcome(compiled.code)).toBe(outcome(text));
});
