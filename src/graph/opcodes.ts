/** What other tools call the operations of a data-flow graph: ExPRESS, CGRA-ME, LLVM, and people with a drawing program. */

/** By our name. A `port` is a constant, an input or an output, and takes no unit. */
const SYNONYMS = {
  add: "add fadd addi adder sum plus sub fsub subtract minus inc dec gep getelementptr + - ⊕",
  multiply: "mul fmul mult multiplier multiply mpy times imul * × · ⊗",
  "multiply-add": "mac fma madd mla muladd",
  divide: "div fdiv sdiv udiv divide rem srem urem mod / ÷ %",
  sqrt: "sqrt fsqrt √",
  math: "sin cos tan log pow exp",
  logic: "logic and or xor not neg fneg abs nand nor & | ^ ~ !",
  shift: "shift shl shr shra shrl ashr lshr asr lsl lsr sll srl sra << >>",
  compare: "compare cmp icmp fcmp les less lt le gt ge eq ne bge ble bgt blt bne beq min max < > <= >= == !=",
  select: "select sel mux",
  convert: "convert cvt sext zext trunc cast sitofp fptosi fpext fptrunc",
  load: "load ld lod lw memr memread read",
  store: "store st str sw memw memwrite write",
  move: "move mov copy phi φ",
  branch: "branch br",
  port: "const constant input in imp output out nop",
};

const OPERATIONS = new Map(
  Object.entries(SYNONYMS).flatMap(([operation, words]) => words.split(" ").map((word) => [word, operation] as const)),
);

/** `MUL_3` is a `mul`. Only the first line counts. */
function wordOf(written: string): string {
  const [line] = written.trim().split(/\\[nlr]|[\r\n]/);
  return line
    .slice(0, 80)
    .toLowerCase()
    .replace(/[\s_.#]*\d*\s*$/, "");
}

export function operationCalled(written: string): string | undefined {
  return OPERATIONS.get(wordOf(written));
}

export function isPhi(written = ""): boolean {
  return /^(phi|φ)$/.test(wordOf(written));
}
