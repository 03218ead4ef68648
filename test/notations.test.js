/** The ways in which books print a loop. Each is held against the same loop in JavaScript. */
import { describe, expect, test } from "vitest";
import { compile, LoopshiftError, schedule } from "../driver/index.ts";
import { chooser } from "./support/chooser.js";

const kernelOf = (text, options) =>
  new Function(
    compile(text, { from: "loop", ...options })
      .code.replace("export function", "function")
      .replace("export default", "return"),
  )();
const ramp = (slope) => Float64Array.from({ length: 200 }, (_, i) => 0.3 + Math.sin(slope * i) / 4);
const inputs = () => ({ a: ramp(1), b: ramp(2), c: ramp(3), d: ramp(4), N: 12, n: 12, len_a: 12 });

const BODY = [
  "b[n] = a[n-1] * a[n-1]",
  "c[n] = b[n-1] * b[n-1]",
  "d[n] = c[n-1] * c[n-1]",
  "a[n] = b[n] + c[n] + d[n]",
];
const body = (form = (line) => line) => BODY.map((line, k) => `  ${form(line, k)}\n`).join("");
const round = (line) => line.replaceAll("[", "(").replaceAll("]", ")");

const HUARD = {
  "Fortran 90": `! Huard\ndo n = 3, N\n${body(round)}end do`,
  "Fortran 77": `C     Huard\n      DO 10 I = 3, N\n${body((line) => `    ${round(line).replaceAll("n", "i")}`)}   10 CONTINUE\n      END`,
  "Fortran whose last statement has the label": `do 7 n = 3, N\n${body((line, k) => (k === 3 ? "7 " : "") + round(line))}`,
  Pascal: `for n := 3 to N do { Huard }\nbegin\n${body((line) => `${line.replace("=", ":=")};`)}end;`,
  C: `for (int n = 3; n < N + 1; ++n) { /* Huard */\n${body((line) => `${line};`)}}`,
  Python: `for n in range(3, N + 1):\n${body()}`,
  MATLAB: `for n = 3:N % Huard\n${body((line) => `${round(line).replace("*", ".*")};`)}end`,
  "pseudo-code": `for n ← 3 to N do\n${body((line) => line.replace("=", "←").replace("*", "×").replaceAll("-", "−"))}`,
  French: `pour n=3 jusqu'à N\nfaire\n${body()}finfaire`,
  "labels in brackets": `for n = 3, N\n${body((line, k) => `(${"BCDA"[k]}): ${line}`)}`,
  "no indentation and no end": `for n = 3 to N\n${BODY.join("\n")}`,
  while: `n = 3\nwhile n <= N do\n${body()}  n = n + 1\nend while`,
  "while that counts first": `n = 2\nwhile N > n\n  n++\n${body()}end`,
  "numbered lines": `(1) for n = 3 to N do\n${body((line, k) => `(${k + 2}) ${line}`)}(6) endfor`,
  "goto, with the test at the top": `n = 3\nL1: if n > N goto L2\n${body()}  n = n + 1\n  goto L1\nL2:`,
  "Muchnick's pseudo-code": `for n := 3 by 1 to N do\n${body((line, k) => `S${k} ${line}`)}od`,
  goto: `n = 3\nL1:\n${body()}  n = n + 1\n  if n <= N goto L1`,
};

test.each(Object.keys(HUARD))("Huard's loop, in %s", (name) => {
  const [ours, theirs] = [inputs(), inputs()];
  kernelOf(HUARD[name])(ours);
  new Function("{ a, b, c, d, N }", `for (let n = 3; n <= N; n++) { ${BODY.join(";")} }`)(theirs);
  expect(ours).toEqual(theirs);
  expect(schedule(HUARD[name], { from: "loop", units: 2, grain: "statement" }).loops).toMatchObject([
    { ii: 2, optimal: true },
  ]);
});

test.each([
  ["for i = 1 to n\n a[2i] = a[2(i-1)] + 3i**2", "for (let i = 1; i <= n; i++) a[2 * i] = a[2 * i - 2] + 3 * i ** 2"],
  [
    "do i = n, 2, -2\n if (b(i).gt.0.3d0) a(i/3) = 1./2\n c(i) = mod(i, 5)\nenddo",
    "for (let i = n; i >= 2; i -= 2) { if (b[i] > 0.3) a[i / 3 | 0] = 0.5; c[i] = i % 5 }",
  ],
  [
    "for i in range(len(a)):\n  if b[i] < 0.2: a[i] = 1\n  elif b[i] < 0.4:\n    if i > 4:\n      a[i // 2] = 2\n  else:\n    a[(i - 5) % n] = 3\n  c[i] = math.sqrt(i)\nd[0] += 1",
    "for (let i = 0; i < n; i++) { if (b[i] < 0.2) a[i] = 1; else if (b[i] < 0.4) { if (i > 4) a[i >> 1] = 2 } else a[(i + n - 5) % n] = 3; c[i] = Math.sqrt(i) } d[0] += 1",
  ],
  ...["for (i = n; i > 0; i -= 3) if (b[i] > 0.3) a[i]++; else { c[i] = 1; }\nd[0] += 1;"].map((text) => [
    text,
    `let i; ${text}`,
  ]),
  [
    "for i := 1 to n do\n  for j := i downto 1 do\n    a[j] := a[j] + i div 2;\nd[0] := 1;",
    "for (let i = 1; i <= n; i++) for (let j = i; j >= 1; j--) a[j] += i >> 1; d[0] = 1",
  ],
  [
    "for i = 1:2:n\n if i ~= 3\n a(i) = i^2;\n elseif n > 1\n a(i) = 0;\n end\nend",
    "for (let i = 1; i <= n; i += 2) a[i] = i != 3 ? i * i : 0",
  ],
  ["i = 1\nwhile i < n\n a[i] = 1\n i += 5\nend\nd[i] = 2", "a[1] = a[6] = a[11] = 1; d[16] = 2"],
  [
    "x = 0\nwhile x < 1\n a[0] += x\n x += 0.1\nend\nd[0] = x",
    "let x = 0; for (; x < 1; x += 0.1) a[0] += x; d[0] = x",
  ],
  ["for i := 1 to n # {\n div = 2\n a[i] = div\nend", "a.fill(2, 1, n + 1)"],
  ["for i = 1 to n\n if i > 2 ? 0 :\n 1 then a[i] = 5 end\nend", "a[1] = a[2] = 5"],
  ["i = 20\nL: a[i] = 1\n i = i + 1\n if i < n goto L", "a[20] = 1"],
  [
    "while = 2; begin = 1\nfor i = begin to n step while\n a[i] = a[i]--1\nend",
    "for (let i = 1; i <= n; i += 2) a[i] += 1",
  ],
  // What the layout says, where an `end` is left out.
  [
    "for i = 1 to n\n  if b[i] > 0.3\n    if i > 5\n      a[i] = 1\n  else c[i] = 2\n       d[i] = 3",
    "for (let i = 1; i <= n; i++) if (b[i] > 0.3) { if (i > 5) a[i] = 1 } else { c[i] = 2; d[i] = 3 }",
  ],
  ...[
    "for i = 1 to n do\n  if b[i] > 0.3 then a[i] = 1; c[i] = 2\n  d[i] = 3\nendfor",
    "for i ← n down to 1\n    do if b[i] > 0.3\n          then a[i] ← 1\n               c[i] ← 2\n       d[i] ← 3",
    "for i := 1 to n do\nbegin\nif b[i] > 0.3 then\na[i] := 1;\nif b[i] > 0.3 then c[i] := 2; d[i] := 3\nend.",
    "1) i = 1\n2) a[i] = b[i] > 0.3 ? 1 : a[i]\n3) if b[i] > 0.3 then c[i] = 2\n4) d[i] = 3\n5) i = i + 1\n6) if i <= n goto (2)",
  ].map((text) => [text, "for (let i = 1; i <= n; i++) { if (b[i] > 0.3) { a[i] = 1; c[i] = 2 } d[i] = 3 }"]),
  // Each language's own arithmetic.
  [
    "do i = 1, n\n k = i/2\n a(k) = real(i)/2\n   + b(int(c(i)/0.1))\n n = n - 1\nend do",
    "for (let i = 1; i <= 12; i++) a[i >> 1] = i / 2 + b[Math.trunc(c[i] / 0.1)]",
  ],
  [
    "for (i = 0; i < ceil(n / 5.0); i++) a[i] = !i + (double) i / 2 + (i & 010) + 1/2;",
    "for (let i = 0; i < 3; i++) a[i] = !i + i / 2",
  ],
  ...["for (let i = 0; i < n / 5; i++) a[i] = i / 2;"].map((text) => [text, text]),
])("%j", (text, meaning) => {
  const [ours, theirs] = [inputs(), inputs()];
  kernelOf(text)(ours);
  new Function("{ a, b, c, d, n }", meaning)(theirs);
  expect(ours).toEqual(theirs);
});

const ASSEMBLY = {
  MIPS: "Loop: L.D F0,0(R1) ; load\n ADD.D F4,F0,F2\n S.D F4,0(R1)\n DADDUI R1,R1,#-8\n BNE R1,R2,Loop",
  "MIPS with a delay slot":
    "Loop: L.D F0,0(R1)\n DADDUI R1,R1,#-8\n ADD.D F4,F0,F2\n stall\n BNE R1,R2,Loop\n S.D F4,8(R1)",
  DLX: "Loop: LD F0,0(R1)\n ADDD F4,F0,F2\n SD 0(R1),F4\n SUBI R1,R1,#8\n SUB R4,R1,R2\n BNEZ R4,Loop",
  "MIPS with slt":
    "l: lw $F0,0($R1)\n addi $R1,$R1,-8\n add $F4,$F0,$F2\n slt $t,$R2,$R1\n bne $t,$zero,l\n sw $F4,8($R1)\n jr $ra",
  "RISC-V": "loop:\n fld F0, 0(R1) # load\n fadd.d F4, F0, F2\n fsd F4, (R1)\n addi R1, R1, -8\n bne R1, R2, loop",
};

test.each(Object.keys(ASSEMBLY))("Hennessy and Patterson's loop, in %s", (name) => {
  const M = ramp(1);
  kernelOf(ASSEMBLY[name], { from: undefined })({ M, R1: 80, R2: 16, F2: 5 });
  expect(M).toEqual(ramp(1).map((value, k) => (k % 8 === 0 && k > 16 && k <= 80 ? value + 5 : value)));
  expect(schedule(ASSEMBLY[name], { machine: "vliw4" }).loops[0].ii).toBe(/slt|SUB /.test(ASSEMBLY[name]) ? 2 : 1);
});

test("two pointers are taken to be apart, with a warning", () => {
  const warnings = [];
  const text =
    "l: fld f2,0(x1)\nfmul.d f4,f2,f0\nfld f6,0(x2)\nfadd.d f6,f4,f6\nfsd f6,0(x2)\naddi x1,x1,8\naddi x2,x2,8\nblt x1,x4,l";
  expect(schedule(text, { machine: "vliw4", onWarning: ({ message }) => warnings.push(message) }).loops[0].ii).toBe(2);
  expect(warnings).toEqual([expect.stringMatching(/x1 and x2 .* not to overlap/)]);
});

test.each([
  ["for i = 1 to n\na[i] = 0\ns = 1", /all that follows is inside it/],
  ["for i = 1 to n\n a[i] = b[i] = 0\nend", /assigns nothing/],
  ["for i = 1 to n\n a[i] = 0\nend\ns = i", /no value after its loop/],
  ["for (i = 0; i < n / 2; i++) a[i] = 0;", /taken to divide integers/],
])("%j is read, with a warning", (text, warning) => {
  const warnings = [];
  compile(text, { from: "loop", onWarning: ({ message }) => warnings.push(message) });
  expect(warnings).toEqual([expect.stringMatching(warning)]);
});

describe("what is not read gets the form that is", () => {
  test.each([
    ["repeat\n a[i] = 1\nuntil i > n", /a statement is "a\[i\] = …"/],
    ["for each x in a\n s += x\nend", /a loop is written "for i = 1 to n"/],
    ["i = 1\nwhile a[i] > 0\n i = i + 1\nend", /only a counted loop is read/],
    ["for i = 1 to n\nif a[i] then\nb[i] = 1\nc[0] = 1", /"end" for the "if" of line 2/],
    ["for (i = 0; i < n; i++) a[i] = b[++k];", /only as a statement of its own/],
    ["for (i = 0; i < n; i++) a[i] = b[i] = 0;", /write two statements/],
    ["for (i = 0; i < n; i++);\n s += 1;", /remove it/],
    ["for (i = n; i > 0; i = i - k + 1) s += 1;", /write the step as/],
    ["for (i = 0; i < n; i++) s += a[i] & 1 == 0;", /put brackets/],
    ["do i = 1, n\n a(i) = 0\nenddo\nk = i", /no value after its loop/],
    ["for k = 1:n\n y(k) = sum(x(k))\nend", /the function sum is not read; these are: abs/],
    ["for i in range(n):\n b[i] = a[-1]", /does not count from the end/],
    ["l: jal ra,f\n addi x1,x1,1\n bne x1,x2,l", /jal is not read here; what is read are loads/],
  ])("%j", (text, message) => expect(() => compile(text, { from: "loop" })).toThrow(message));

  test("and so does damaged text", () => {
    const { below, pick } = chooser(17);
    const texts = [...Object.values(HUARD), ...Object.values(ASSEMBLY)];
    for (let run = 0; run < 1500; run++) {
      const parts = pick(...texts).split(/\b|(?=\n)/);
      for (let k = below(3); k >= 0; k--)
        parts.splice(below(parts.length), below(3), pick("", "\n", pick(...pick(...texts).split(/\b/))));
      try {
        compile(parts.join(""), { from: "loop", emit: "loop", scheduler: "cdr" });
      } catch (error) {
        if (!(error instanceof LoopshiftError)) throw new Error(parts.join(""), { cause: error });
      }
    }
  });
});
