/**
 * Kernels as C: by clang to WebAssembly, and by gcc to native code. A kernel's `twins` is C that has a function of its name.
 * Without that, its twin is its JavaScript, retyped for doubles.
 */
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { compile } from "../../dist/index.js";

/**
 * A kernel's arguments, with each array as its length and its type; a plain array holds doubles. Undefined if it has rows,
 * which C would not lay out so.
 */
function signatureOf({ makeArguments }, side) {
  const args = makeArguments((length) => new Float64Array(length), side);
  if (args.some((arg) => typeof arg[0] === "object")) return undefined;
  return args.map((arg) =>
    typeof arg === "number" ? arg : [arg.length, Array.isArray(arg) ? Float64Array : arg.constructor],
  );
}

export const hasTwin = (kernel) => signatureOf(kernel, 64) !== undefined;

function retype({ name, source }, signature) {
  const [, names, body] = /\((.*?)\) (\{.*)/s.exec(source);
  const type = (k) => (Array.isArray(signature[k]) ? "double *restrict " : "int ");
  const statements = body
    .replaceAll("for (let", "for (int")
    .replace(/const (\w+) = (\w+);/g, "double *$1 = $2;")
    .replace(/\b(let|const)\b/g, "double")
    .replaceAll("Math.sqrt", "__builtin_sqrt");
  return `void ${name}(${names.split(", ").map((each, k) => type(k) + each)}) ${statements}\n`;
}

const FOLDER = mkdtempSync(join(tmpdir(), "loopshift-twin-"));
process.on("exit", () => rmSync(FOLDER, { recursive: true }));
let built = 0;

/** The path of the binary. */
function build(text, [compiler, ...flags]) {
  const binary = join(FOLDER, `twin${++built}`);
  const exact = ["-O3", "-ffp-contract=off", "-fno-math-errno"];
  execFileSync(compiler, [...flags, ...exact, "-x", "c", "-", "-o", binary], { input: text });
  return binary;
}

/**
 * A module with a function like the kernel. That copies its arrays in, calls the WebAssembly, and copies out those that the
 * kernel writes. The lengths of the arrays follow the other arguments, for a twin that takes them.
 */
function clangTwin(kernel, side) {
  const signature = signatureOf(kernel, side);
  const names = /\((.*?)\)/s.exec(kernel.source)[1].split(", ");
  // The stack and the constants lie below the arrays.
  let end = 2 ** 17;
  const arrays = signature.flatMap((arg, k) => {
    if (!Array.isArray(arg)) return [];
    const [[length, Type], start] = [arg, end];
    end += 16 * Math.ceil((length * Type.BYTES_PER_ELEMENT) / 16) + 64;
    return [{ name: names[k], length, Type, start }];
  });
  const memory = 2 ** 16 * Math.ceil(end / 2 ** 16);
  const target = "--target=wasm32 -msimd128 -mbulk-memory -mnontrapping-fptoint";
  const flags = `${target} -nostdlib -Wl,--no-entry,--export-all,--initial-memory=${memory}`;
  const bytes = readFileSync(build(kernel.twins ?? retype(kernel, signature), ["clang-19", ...flags.split(" ")]));

  const written = arrays.filter(({ name }) => new RegExp(`\\b${name}(\\[[^\\]]*\\])? \\+?= `).test(kernel.source));
  const args = names.map((name) => arrays.find((array) => array.name === name)?.start ?? name);
  const viewOf = ({ name, length, Type, start }) =>
    `const ${name}Copy = new ${Type.name}(wasm.memory.buffer, ${start}, ${length});`;
  return `export function twin(${names}) {
    ${arrays.map(({ name }) => `${name}Copy.set(${name});`).join(" ")}
    wasm.${kernel.name}(${[...args, ...arrays.map(({ length }) => length)]});
    ${written.map(({ name }) => `${name}.set(${name}Copy);`).join(" ")}
  }
  const wasm = new WebAssembly.Instance(new WebAssembly.Module(new Uint8Array([${[...bytes]}]))).exports;
  ${arrays.map(viewOf).join(" ")}`;
}

/** A heat of the original, the original again, the compiled kernel and clang's twin. */
export function heatBesideClang(kernel, setting) {
  const original = `export ${kernel.source}`;
  const modules = [original, original, compile(original).code, clangTwin(kernel, setting.size)];
  return { ...setting, modules, makeArguments: kernel.makeArguments };
}

/** A binary that answers each line of its input with the milliseconds of a statement: the lesser of two runs. */
function nativeContestant(declarations, statement) {
  const program = `#include <stdio.h>
    #include <time.h>
    ${declarations}
    static double now(void) { struct timespec t; clock_gettime(CLOCK_MONOTONIC, &t); return 1e3 * t.tv_sec + 1e-6 * t.tv_nsec; }
    int main(void) {
      prepare();
      for (char line[100]; fgets(line, sizeof line, stdin); fflush(stdout)) {
        double best = 1e9;
        for (int run = 0; run < 2; run++) { double start = now(); ${statement} double took = now() - start; if (took < best) best = took; }
        printf("%.6f\\n", best);
      }
    }`;
  return build(program, ["gcc", "-march=native"]);
}

export function gccTwin(kernel, side) {
  const signature = signatureOf(kernel, side);
  const arrays = signature.flatMap((arg, k) => (Array.isArray(arg) ? [[`a${k}`, arg[0]]] : []));
  const declarations = `__attribute__((noipa)) ${retype(kernel, signature)}
    ${arrays.map(([name, length]) => `double ${name}[${length}];`).join(" ")}
    static void prepare(void) { ${arrays.map(([name, length]) => `for (int k = 0; k < ${length}; k++) ${name}[k] = k % 89 / 99.0;`).join(" ")} }`;
  return nativeContestant(
    declarations,
    `${kernel.name}(${signature.map((arg, k) => (Array.isArray(arg) ? `a${k}` : arg))});`,
  );
}

const [ROUNDS, CHAINS] = [1e5, 7];
export const PEAK_OPERATIONS = 4 * CHAINS * ROUNDS;

/** A binary that makes `PEAK_OPERATIONS` as fast as they can be made, in independent sums and products of two doubles each. */
export function peakBinary() {
  const each = (text) => Array.from({ length: CHAINS }, (_, k) => text(k)).join(" ");
  const declarations = `typedef double pair __attribute__((vector_size(16)));
    volatile pair one = {1, 1};
    static void prepare(void) {}
    static void spin(void) {
      pair step = one; ${each((k) => `pair s${k} = one, p${k} = one;`)}
      for (int round = 0; round < ${ROUNDS}; round++) { ${each((k) => `s${k} += step; p${k} *= step;`)} }
      volatile pair sink; ${each((k) => `sink = s${k}; sink = p${k};`)}
    }`;
  return nativeContestant(declarations, "spin();");
}
