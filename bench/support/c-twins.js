/** The dense kernels as C, for doubles: by clang to WebAssembly, and by gcc to native code. Each is its JavaScript, retyped. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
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

function build(text, [compiler, ...flags], use) {
  const folder = mkdtempSync(join(tmpdir(), "loopshift-twin-"));
  try {
    writeFileSync(join(folder, "twin.c"), text);
    execFileSync(compiler, [...flags, "-O3", "-ffp-contract=off", "-fno-math-errno", "twin.c", "-o", "twin"], {
      cwd: folder,
    });
    return use(join(folder, "twin"));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The source of a function like the kernel. It copies its arrays in, calls the module, and copies them out. */
export function clangTwin(kernel, side) {
  const signature = signatureOf(kernel, side);
  const flags = "clang-19 --target=wasm32 -msimd128 -mbulk-memory -nostdlib -fuse-ld=lld -Wl,--no-entry,--export-all";
  const bytes = build(retype(kernel, signature), flags.split(" "), readFileSync);
  let end = 2 ** 14;
  const starts = signature.map((arg) => Array.isArray(arg) && (end += arg[0] + 8) - arg[0] - 8);
  const written = signature.map((_, k) => {
    const name = /\((.*?)\)/.exec(kernel.source)[1].split(", ")[k];
    return new RegExp(`\\b${name}(\\[[^\\]]*\\])? \\+?= `).test(kernel.source) && starts[k];
  });
  return `function twin(${signature.map((_, k) => `a${k}`)}) {
    ${starts.map((start, k) => (start ? `heap.set(a${k}, ${start});` : "")).join(" ")}
    wasm.${kernel.name}(${starts.map((start, k) => (start ? 8 * start : `a${k}`))});
    ${written.map((start, k) => (start ? `a${k}.set(heap.subarray(${start}, ${start} + a${k}.length));` : "")).join(" ")}
  }
  const wasm = new WebAssembly.Instance(new WebAssembly.Module(new Uint8Array([${[...bytes]}]))).exports;
  wasm.memory.grow(${Math.ceil(end / 8192)});
  const heap = new Float64Array(wasm.memory.buffer);`;
}

/** The seconds of the quickest of 30 runs of a statement. */
function timeNatively(declarations, statement) {
  const program = `#include <stdio.h>
    #include <time.h>
    ${declarations}
    static double now(void) { struct timespec t; clock_gettime(CLOCK_MONOTONIC, &t); return t.tv_sec + 1e-9 * t.tv_nsec; }
    int main(void) {
      double best = 1e9;
      prepare();
      for (int run = 0; run < 30; run++) { double start = now(); ${statement} double took = now() - start; if (took < best) best = took; }
      printf("%.9f", best);
    }`;
  return build(program, ["gcc"], (binary) => Number(execFileSync(binary, { encoding: "utf8" })));
}

export function gccSeconds(kernel, side) {
  const signature = signatureOf(kernel, side);
  const arrays = signature.flatMap((arg, k) => (Array.isArray(arg) ? [[`a${k}`, arg[0]]] : []));
  const declarations = `__attribute__((noipa)) ${retype(kernel, signature)}
    ${arrays.map(([name, length]) => `double ${name}[${length}];`).join(" ")}
    static void prepare(void) { ${arrays.map(([name, length]) => `for (int k = 0; k < ${length}; k++) ${name}[k] = k % 89 / 99.0;`).join(" ")} }`;
  return timeNatively(
    declarations,
    `${kernel.name}(${signature.map((arg, k) => (Array.isArray(arg) ? `a${k}` : arg))});`,
  );
}

/** Floating-point operations a second, in independent additions and multiplications of two doubles each. */
export function peakFlops() {
  const [rounds, chains] = [1e6, 7];
  const each = (text) => Array.from({ length: chains }, (_, k) => text(k)).join(" ");
  const declarations = `typedef double pair __attribute__((vector_size(16)));
    volatile pair one = {1, 1};
    static void prepare(void) {}
    static void spin(void) {
      pair step = one; ${each((k) => `pair s${k} = one, p${k} = one;`)}
      for (int round = 0; round < ${rounds}; round++) { ${each((k) => `s${k} += step; p${k} *= step;`)} }
      volatile pair sink; ${each((k) => `sink = s${k}; sink = p${k};`)}
    }`;
  return (4 * chains * rounds) / timeNatively(declarations, "spin();");
}
