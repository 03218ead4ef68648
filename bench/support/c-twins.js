/** The dense kernels as C, for doubles: by clang to WebAssembly, and by gcc to native code. Each is its JavaScript, retyped. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** A kernel's arguments, with each array as its length. Undefined if it has rows, which C would not lay out so. */
function signatureOf({ makeArguments }, side) {
  const args = makeArguments((length) => new Float64Array(length), side);
  return args.some(Array.isArray) ? undefined : args.map((arg) => (typeof arg === "number" ? arg : [arg.length]));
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

/** A module with a function like the kernel. That copies its arrays in, calls the WebAssembly, and copies them out. */
export function clangTwin(kernel, side) {
  const signature = signatureOf(kernel, side);
  let end = 2 ** 14;
  const starts = signature.map((arg) => Array.isArray(arg) && (end += arg[0] + 8) - arg[0] - 8);
  const memory = 2 ** 16 * Math.ceil(end / 8192);
  const flags = `--target=wasm32 -msimd128 -mbulk-memory -nostdlib -Wl,--no-entry,--export-all,--initial-memory=${memory}`;
  const bytes = readFileSync(build(retype(kernel, signature), ["clang-19", ...flags.split(" ")]));
  const written = signature.map((_, k) => {
    const name = /\((.*?)\)/.exec(kernel.source)[1].split(", ")[k];
    return new RegExp(`\\b${name}(\\[[^\\]]*\\])? \\+?= `).test(kernel.source) && starts[k];
  });
  return `export function twin(${signature.map((_, k) => `a${k}`)}) {
    ${starts.map((start, k) => (start ? `heap.set(a${k}, ${start});` : "")).join(" ")}
    wasm.${kernel.name}(${starts.map((start, k) => (start ? 8 * start : `a${k}`))});
    ${written.map((start, k) => (start ? `a${k}.set(heap.subarray(${start}, ${start} + a${k}.length));` : "")).join(" ")}
  }
  const wasm = new WebAssembly.Instance(new WebAssembly.Module(new Uint8Array([${[...bytes]}]))).exports;
  const heap = new Float64Array(wasm.memory.buffer);`;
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
