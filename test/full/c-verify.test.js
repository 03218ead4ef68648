/** `verify` builds the printed text of C, and runs it. */
import { expect, test } from "vitest";
import { loadCReader, verify } from "../../driver/index.ts";
import { folder, loopshift } from "../support/cli.js";

await loadCReader();

const CHECKSUM = `#include <stdint.h>
void checksum(const uint16_t *words, uint64_t *sums, int n) {
  uint64_t sum = 1;
  for (int i = 0; i < n; i++) {
    uint16_t word = words[i];
    sum = word ? sum * 6364136223846793005u + word : word;
    sums[i] = sum;
  }
}`;

/** Runs the command line with a compiler that first edits what it is given, as a fault of the printer would. */
function withEdit(script) {
  const cwd = folder({
    "a.c": CHECKSUM,
    "cc.sh": `for each; do case $each in */0.c) sed -E -i '${script}' "$each";; esac; done; exec gcc "$@"`,
  });
  return loopshift(["verify", "a.c", "--machine", "vliw4", "--trials", "30", "--cc", "sh cc.sh"], { cwd });
}

test.each([
  [
    "a choice that goes through a double",
    String.raw`s/^( *const unsigned long long sum_[0-9]+ = )(.* \? .*);/\1(double)(\2);/`,
    /is 0x\w+, where the original leaves/,
  ],
  [
    "an overflow that changes no result",
    String.raw`s/^ *loopshift_has_entered = 1;/& { int most = 2147483647; most += n; }/`,
    /undefined behaviour/,
  ],
  [
    "text that does not compile",
    String.raw`s/^ *loopshift_has_entered = 1;/& unheard_of++;/`,
    /does not compile: .*unheard_of/,
  ],
])("%s is different", (_, script, message) => {
  const { status, stdout } = withEdit(script);
  expect(stdout).toMatch(/^a\.c:4:3: DIFFERENT: /);
  expect(stdout).toMatch(message);
  expect(status).toBe(1);
});

test("the command line says how it has checked", () => {
  expect(withEdit("").stdout).toMatch(/identical on \d+ inputs, [1-9]\d* of them .*; built with sh cc.sh and run/);
  const cwd = folder({ "a.c": CHECKSUM });
  expect(loopshift("verify a.c --trials 10", { cwd, env: { PATH: cwd } }).stdout).toMatch(
    /identical .*; only its IR was interpreted, since no C compiler was found/,
  );
  expect(loopshift("verify a.c --cc no-such-compiler", { cwd }).stderr).toContain("does not run as a C compiler");
});

test("structures, rows, globals and headers are set up, and a loop that cannot be built spoils no other", () => {
  const cwd = folder({
    "state.h": "typedef struct { short *taps; int count; float gain[2]; } state;\nextern const short table[];",
    "a.c": `#include "state.h"
int unlinked(void);
double total;
static inline int twice(int x) { total += x; return 2 * (short)x; }
int main(void) { return unlinked(); }
void members(state *s, float *y) { for (int i = 0; i < s->count; i++) y[i] = s->taps[i] * s->gain[1] * GAIN; }
void rows(int n, int m, float a[n][m], float **b) { for (int i = 0; i < m; i++) a[1][i] += b[2][i]; }
void globals(int *y, int n) { for (int i = 0; i < n; i++) y[i] = twice(table[i]); }
void ends(const char *p, const char *end, long *sum) { long s = 0; while (p != end) s += *p++; *sum = s; }
void local(float *y, int n) { typedef float real; real k = 3; for (int i = 0; i < n; i++) y[i] *= k; }`,
  });
  const { loops } = JSON.parse(loopshift("verify a.c --machine vliw4 --trials 40 -DGAIN=0.5f --json", { cwd }).stdout);
  expect(loops.map(({ status, builtWith }) => [status, builtWith !== undefined])).toEqual(
    [true, true, true, true, false].map((isBuilt) => ["identical", isBuilt]),
  );
  expect(loops[4].notBuilt).toMatch(/cannot build the loop by itself/);
});

test("a fast path that the compiler leaves out is not said to have been built", () => {
  const text =
    "#ifdef __VERSION__\n#define K 2\n#else\n#define K 3\n#endif\nvoid f(int *y, int n) { while (n--) y[n] ^= K; }";
  expect(verify(text, { from: "c", trials: 10 }).loops[0].notBuilt).toMatch(/no input reached the fast path/);
});

test("a loop is built with the macros, enumerators and types that hold where it stands", () => {
  const scale = (factor) => `for (int i = 0; i < n; i++) y[i] = (y[i] & 255) * ${factor};`;
  const text = `enum { GAIN = 7 };
typedef int factor;
void macros(int *y, int n) {
#define K(x) (x + 1)
  ${scale("K(1)")}
#undef K
#define K(x) 3
  ${scale("K(1)")}
}
void later(int *y, int n) { ${scale("K(1)")} }
void enumerator(int *y, int n) { enum { GAIN = 9 }; ${scale("GAIN")} }
void type(int *y, int n) { typedef unsigned char factor; ${scale("(factor)300")} }`;
  const { loops } = verify(text, { from: "c", machine: "vliw4", trials: 20 });
  expect(loops.map(({ status, notBuilt }) => [status, notBuilt])).toEqual([
    ...Array(4).fill(["identical", undefined]),
    ["identical", expect.stringMatching(/factor has two meanings/)],
  ]);
});
