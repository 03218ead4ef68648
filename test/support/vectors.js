/** Runs a function that has a vector kernel beside its original. */
import { createContext, runInContext } from "node:vm";
import { expect } from "vitest";
import { DENSE_KERNELS } from "../../bench/support/dense-kernels.js";
import { compile } from "../../driver/index.ts";
import { assertSame, watched, withoutWaiting } from "./differential.js";

export const filled = (Kind, length) => Kind.from({ length }, (_, k) => ((k * 37) % 23) * 3.37 - 20.1);
export const sourceOf = (name) => DENSE_KERNELS.find((kernel) => kernel.name === name).source;
export const asBody = (source) => `${source}\nreturn (args) => ${/function (\w+)/.exec(source)[1]}(...args);`;

/** Compiles a function, and gives a function that compares one call with the original's, and tells whether a kernel ran. */
export function runner(source, options = { force: true }, adjust = withoutWaiting) {
  const { seen, result } = watched(adjust(compile(asBody(source), options).code));
  const original = new Function(asBody(source))();
  return (makeArguments) => {
    const before = seen.kernels;
    expect(assertSame(original, result, makeArguments), "the original runs").toBe(true);
    return seen.kernels > before;
  };
}

export const PRODUCT = sourceOf("matrixProduct");
export const squares = (n, Kind = Float64Array) => [...[0, 1, 2].map(() => filled(Kind, n * n)), n];

/**
 * Runs a program in a realm of its own, after the script `before`. Its WebAssembly is watched: `seen` has the modules that
 * were compiled, the memories, and a count of the calls of kernels.
 */
export function inRealm(program, before = "") {
  const seen = { modules: 0, memories: [], kernels: 0 };
  const { Module, Memory, Instance } = WebAssembly;
  const counting = (kernel, k) => (k === 0 ? kernel : () => (seen.kernels++, kernel()));
  const context = createContext();
  runInContext("delete globalThis.WebAssembly", context);
  context.WebAssembly = {
    Module: function (bytes) {
      seen.modules++;
      return new Module(bytes);
    },
    Memory: function (limits) {
      const memory = new Memory(limits);
      seen.memories.push(memory.buffer);
      return memory;
    },
    Instance: function (module, imports) {
      return { exports: Object.values(new Instance(module, imports).exports).map(counting) };
    },
  };
  runInContext(before, context);
  return { seen, result: runInContext(program, context), evaluate: (script) => runInContext(script, context) };
}

/**
 * A nest that needs all of the launcher: rows, a plain array, a probe, scalars, and the host's operations. `inputs` is a script
 * that makes its arguments, and `run` one that gives its result as text. That one needs no global.
 */
export const SAMPLER = {
  source: `function sampler(a, b, c, n, gain) {
  for (var i = 0; i < n; i++) {
    for (var j = 0; j < n; j++) {
      var s = 0;
      if (a[i][j] * gain > 0) for (var k = 0; k < 320; k++) s += a[i][k] * b[k + j];
      c[i * n + j] = Math.tanh(Math.sqrt(s) / 50) ** gain;
    }
  }
}`,
  inputs: `var a = [], b = [], c = new Float32Array(1600), k;
    for (k = 0; k < 40; k++) a[k] = new Float64Array(320).fill(k + 1);
    for (k = 0; k < 360; k++) b[k] = k / 999;`,
  run: `for (k = 0; k < 1600; k++) c[k] = 0;
    sampler(a, b, c, 40, 1.5);
    var text = ""; for (k = 0; k < 1600; k++) text += c[k] + " "; text`,
};

/** Code in which only the kernels are on trial, since the guards of the other fast paths always fail. */
export function withKernelsAlone(code) {
  return withoutWaiting(code).replace(/(\/\/ loopshift: (?!WebAssembly|the Web).*\s*)(\w+): \{/g, "$1$2: { break $2;");
}

/** The function of a compiled file that holds the module and the launcher. */
export function embeddedIn(code) {
  return /^function \w+_wasm_\d+\(.*\n.*\n\}/m.exec(code)[0];
}
