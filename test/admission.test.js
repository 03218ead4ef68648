/** Which runs enter a fast path with default settings, and what happens to the others. */
import { describe, expect, test } from "vitest";
import { compile } from "../driver/index.ts";
import { watched, withoutWaiting } from "./support/differential.js";

const RECURRENCE = "for (let i = 1; i < x.length; i++) y[i] = x[i] + 0.5 * y[i - 1];";
const ramp = (length, Type = Float64Array) => Type.from({ length }, (_, k) => k % 7);

function compiled(body, parameters = "x, y") {
  const source = `return function (${parameters}) { ${body} }`;
  const { code, loops } = compile(source);
  return { original: new Function(source)(), code, loop: loops[0], ...watched(code) };
}

describe("the work threshold", () => {
  test("lets small runs in once they have added up to the reported work", () => {
    const { loop, seen, result } = compiled(RECURRENCE);
    const [x, y] = [ramp(10_001), ramp(10_001)];
    for (let call = 1; call < loop.leastWork / 10_000; call++) result(x, y);
    expect(seen.pipelines).toBe(0);
    for (let call = 0; call < 3; call++) result(x, y);
    expect(seen.pipelines).toBe(3);
  });

  test("lets one large run in at once", () => {
    const { loop, seen, result } = compiled(RECURRENCE);
    result(new Float32Array(loop.leastWork + 1), new Float32Array(loop.leastWork + 1));
    expect(seen.pipelines).toBe(1);
  });

  test("is far lower deep in a nest", () => {
    const deep = compiled(`while (y[0] < 1) { y[0]++; while (y[1] < 1) { y[1]++; f(); ${RECURRENCE} } }`);
    expect(deep.loop.leastWork).toBeGreaterThan(0);
    expect(deep.loop.leastWork).toBeLessThan(compiled(RECURRENCE).loop.leastWork / 100);
  });
});

test("the least trip count is the one that is reported", () => {
  const { loop, code } = compiled(RECURRENCE);
  const { seen, result } = watched(withoutWaiting(code));
  result(ramp(loop.leastTrips), ramp(loop.leastTrips));
  expect(seen.pipelines).toBe(0);
  result(ramp(loop.leastTrips + 1), ramp(loop.leastTrips + 1));
  expect(seen.pipelines).toBe(1);
});

test.each([
  ["x.reduce((sum, v) => sum + v * v, 0)", Float64Array, 1000, 1],
  ["x.reduce((sum, v) => sum + v * v, 0)", Array, 99_999, 0],
  ["x.reduce((sum, v) => sum + v * v, 0)", Array, 100_000, 1],
  ["x.map((v) => v * v)", Array, 1000, 0],
  ["Float64Array.from(x, (v) => v * v)", Array, 1000, 1],
])("a callback that the engine would inline needs a long array: %s, case %#", (call, Type, length, runs) => {
  const { original, code } = compiled(`return ${call};`);
  const { seen, result } = watched(withoutWaiting(code));
  expect(result(ramp(length, Type))).toEqual(original(ramp(length, Type)));
  expect(seen.pipelines).toBe(runs);
});

test("a function that is turned into text still runs where its fast paths are not", () => {
  const { original, result } = compiled(`${RECURRENCE} return y;`);
  const moved = new Function(`return ${result}`)();
  expect(String(result)).toContain("loopshift_");
  expect(moved(ramp(200), ramp(200))).toEqual(original(ramp(200), ramp(200)));
});

describe("a nest is weighed by all its work", () => {
  const table = (rows, length, Type) =>
    Array.from({ length: rows }, (_, r) => ramp(length, Type).map((v) => v + r / 4));
  function runs(body, makeArguments) {
    const source = `return function (a, x, y, m) { ${body} return [a, y]; }`;
    const original = new Function(source)();
    const { seen, result } = watched(withoutWaiting(compile(source, { without: ["wasm"] }).code));
    expect(result(...makeArguments())).toEqual(original(...makeArguments()));
    return Math.sign(seen.nests + seen.pipelines);
  }
  const rowSums =
    "for (let i = 0; i < y.length; i++) { let s = 0; for (let k = 0; k < m; k++) s += a[i][k] * x[k]; y[i] = s; }";
  const columnSums =
    "for (let i = 0; i < y.length; i++) { let s = 0; for (let k = 0; k < m; k++) s += a[k][i] * x[k]; y[i] = s; }";
  const scatter = "for (let i = 0; i < y.length; i++) for (let k = 0; k < m; k++) a[y[i]][k] += x[k];";

  test.each([
    [Array, 100, 6, 1],
    [Array, 8, 6, 0],
    [Float64Array, 100, 6, 0],
    [Float64Array, 100, 40, 1],
  ])("sums of rows, case %#", (Type, rows, m, times) => {
    expect(runs(rowSums, () => [table(rows, m, Type), ramp(m), ramp(rows), m])).toBe(times);
  });

  test.each([
    [64, 1],
    [8, 0],
  ])("%i sums of typed columns enter %i times", (columns, times) => {
    expect(runs(columnSums, () => [table(50, columns, Float32Array), ramp(50), ramp(columns), 50])).toBe(times);
  });

  test("rows that run one by one share a guard", () => {
    expect(compiled(scatter, "a, x, y, m").loop.techniques).not.toContain("interleaving");
    expect(runs(scatter, () => [table(7, 60, Array), ramp(60, Array), ramp(9, Array), 60])).toBe(1);
  });
});

describe("a nest whose rows have lengths of their own", () => {
  const body = `for (let c = 0; c < xs.length; c++) { const x = xs[c], y = ys[c]; ${RECURRENCE} } return ys;`;
  const rows = (lengths) => lengths.map((length) => ramp(length));

  test.each([
    [[90, 90, 90, 90], 1],
    [[5, 90, 90, 90], 0],
    [[90, 90, 5, 90], 1],
    [[], 0],
  ])("with rows of %j, is interleaved %i times", (lengths, times) => {
    const { original, code } = compiled(body, "xs, ys");
    const { seen, result } = watched(withoutWaiting(code));
    expect(result(rows(lengths), rows(lengths))).toEqual(original(rows(lengths), rows(lengths)));
    expect(seen.nests).toBe(times);
  });
});

test.each([
  "for (let i = 0; i < 8; i++) y[i] = x[i] * y[i];",
  "const N = 8; for (let i = 0; i < N; i++) y[i] = x[i] * y[i];",
  "const z = new Float64Array(8); for (let i = 1; i < z.length; i++) z[i] = x[i] + z[i - 1]; return z;",
])("a loop too short for its guard is left alone: %s", (body) => {
  expect(compiled(body).loop.reason).toMatch(/gain nothing/);
  expect(compiled(body.replace("8", "8000")).loop.status).toBe("pipelined");
});

test("deep in a nest, a loop gets no guard that asks for hundreds of trips", () => {
  const sum = "for (let i = 0; i < x.length; i++) s += x[i] * y[i];";
  expect(compiled(`let s = 0; ${sum} return s;`).loop.leastTrips).toBeGreaterThan(256);
  expect(compiled(`let s = 0; while (f()) while (f()) ${sum} return s;`).loop.reason).toMatch(/gain nothing/);
});

test("an array of a declared type gets one version, and any other three", () => {
  const versions = ({ code }) => code.match(/^function loopshift_\w+(?<!(isNative|link)_\d+)\(/gm).length;
  const typed = compile(`function f(x: number[], y: Float32Array) { ${RECURRENCE} }`, { from: "ts" });
  expect(versions(compiled(RECURRENCE))).toBe(3);
  expect(versions(compiled(`const y = new Float32Array(x.length); ${RECURRENCE} return y;`, "x"))).toBe(1);
  expect(versions(typed)).toBe(1);
});

test("a loop whose guard could never pass is left, and the remark says so", () => {
  const source = `function f(s, n) { for (let i = 0; i < n; i++) if (s.charCodeAt(i) < 32) fail(s); }
    function fail(s) { throw s; }`;
  for (const force of [false, true])
    expect(compile(source, { force }).loops[0].reason).toBe("its guard could never pass");
});
