/**
 * The loops of Hennessy and Patterson, in MIPS or RISC-V. A register is a scalar, and an instruction a statement. Memory is an array
 * that is indexed by byte address. As in the book, what two pointers go through is taken to be apart, so each gets an array.
 */
import type { LoopshiftError, Source, Span } from "../../diagnostic.js";
import type { ArithmeticOp } from "../../ir/ops.js";
import { apply, assignedIn, type Expression, isSteady, type Place, reads, type KernelStatement } from "../../kernel.js";
import { plainPunctuation } from "../text.js";
import { addCountedLoop } from "./counted.js";
import { asNumber } from "./expressions.js";
import type { Names } from "./names.js";
import type { Notation } from "./notations.js";

interface Instruction {
  readonly labels: readonly string[];
  readonly mnemonic: string;
  readonly operands: readonly string[];
  readonly span: Span;
}

const LOAD = /^(f?l\.?[dws]|l[bhw]u?|l[dw]c1)$/;
const STORE = /^(f?s\.?[dwshb]|s[dw]c1)$/;
const MOVE = /^(li|f?mv|mov|move)(\.[ds])?$/;
const IDLE = /^(nop|stall)$/;
const RETURN = /^(ret|jr)$/;
const SET_LESS = /^slti?u?$/;
const BRANCH = /^b(ne|lt|le|gt|ge)([uz]?)$/;
const FUSED = /^fm(add|sub)\.[ds]$/;
/** Without the `d` of MIPS64, the `f` of RISC-V, and the endings for immediates, signs and widths. */
const ARITHMETIC = /^[df]?(add|sub|mul|mult|div|and|or|xor|sll|sra|srl)(?:i|u|iu|ui|v)?w?(?:\.?[ds])?$/;
const OPS: Record<string, ArithmeticOp> = { mult: "mul", sll: "shl", sra: "sar", srl: "shr" };
const ONLY_IN_MIPS = /^([ls]\.[ds]|d(add|sub)\w*|(add|sub|mult?|div)\.?d)$/;
const ZERO_REGISTER = /^(r0|x0|zero)$/i;
const NUMBER = /^#?([-+]?)(0x[\da-f]+|\d+)$/i;

const FORMS =
  'what is read are loads ("fld f0,0(x1)"), stores ("fsd f4,0(x1)"), arithmetic ("fadd.d f4,f0,f2", "addi x1,x1,-8") and one branch back to a label ("bne x1,x2,loop")';

export function parseAssembly(
  source: Source,
  notation: Notation,
  names: Names,
  warn: (message: string, at: number) => void,
): KernelStatement[] {
  const instructions = instructionsOf(source, notation);
  const fail = (message: string, { span }: Instruction): LoopshiftError =>
    source.error(`${message}; ${FORMS}`, span.start);
  const end = instructions.findIndex(({ mnemonic }) => BRANCH.test(mnemonic));
  if (end < 0) throw source.error(`no branch closes a counted loop; ${FORMS}`, instructions.at(-1)?.span.start);
  const branch = instructions[end];
  const top = instructions.findIndex(({ labels }) => labels.includes(String(branch.operands.at(-1)).toLowerCase()));
  if (top < 0 || top > end) throw fail("this branch leads to no label before it", branch);

  const spellings = new Map<string, string>();
  /** Registers may be in any case. */
  function nameOf(written: string, instruction: Instruction): string {
    const plain = written.replace(/^\$(?=\d)/, "r").replace(/^\$/, "");
    if (!/^[a-z]\w*$/i.test(plain)) throw fail(`"${written}" is no register`, instruction);
    if (!spellings.has(plain.toLowerCase())) spellings.set(plain.toLowerCase(), plain);
    return spellings.get(plain.toLowerCase()) ?? plain;
  }

  const baseOf = (instruction: Instruction): string | undefined =>
    LOAD.test(instruction.mnemonic) || STORE.test(instruction.mnemonic)
      ? /\((.*)\)$/
          .exec(instruction.operands[1] ?? "")?.[1]
          .trim()
          .toLowerCase()
      : undefined;
  const bases = new Set(instructions.flatMap((each) => baseOf(each) ?? []));
  const isComputed = ({ mnemonic, operands: [target = "", operand = ""] }: Instruction): boolean =>
    !STORE.test(mnemonic) &&
    !BRANCH.test(mnemonic) &&
    bases.has(target.toLowerCase()) &&
    target.toLowerCase() !== operand.toLowerCase();
  const areApart = bases.size > 1 && !instructions.some(isComputed);
  if (areApart) warn(`what ${[...bases].join(" and ")} point to is taken not to overlap`, instructions[top].span.start);

  function operand(text: string | undefined, instruction: Instruction): Expression {
    const { span } = instruction;
    if (text === undefined) throw fail(`${instruction.mnemonic} lacks an operand`, instruction);
    const [, sign, digits] = NUMBER.exec(text) ?? [];
    if (digits) return { kind: "number", value: sign === "-" ? 0 - Number(digits) : Number(digits), span };
    const name = nameOf(text, instruction);
    if (ZERO_REGISTER.test(name)) return { kind: "number", value: 0, span };
    return { kind: "scalar", name: names.use({ text: name, start: span.start }, 0), span };
  }

  function memory(instruction: Instruction): Place {
    const { operands, span } = instruction;
    const [, offset, register] = /^([^(]*)\((.*)\)$/.exec(operands[1] ?? "") ?? [];
    if (register === undefined || operands.length > 2)
      throw fail("an address is an offset and a register", instruction);
    const [base, bytes] = [register.trim(), offset.trim() || "0"].map((text) => operand(text, instruction));
    const index = bytes.kind === "number" && bytes.value === 0 ? base : apply("add", [base, bytes], span);
    const array = areApart ? `M_${nameOf(register.trim(), instruction)}` : "M";
    return { kind: "element", array: names.use({ text: array, start: span.start }, 1), indices: [index], span };
  }

  function valueOf(instruction: Instruction): Expression {
    const { mnemonic, operands, span } = instruction;
    const sources = (count: number): Expression[] => {
      if (operands.length > count + 1) throw fail(`${mnemonic} has too many operands`, instruction);
      return Array.from({ length: count }, (_, k) => operand(operands[k + 1], instruction));
    };
    if (LOAD.test(mnemonic)) return memory(instruction);
    if (MOVE.test(mnemonic)) return sources(1)[0];
    const fused = FUSED.exec(mnemonic)?.[1];
    if (fused) {
      warn(`${mnemonic} is read as a product and then a sum, each of which is rounded`, span.start);
      const [a, b, c] = sources(3);
      return apply(fused as ArithmeticOp, [apply("mul", [a, b], span), c], span);
    }
    if (SET_LESS.test(mnemonic)) return asNumber(apply("lt", sources(2), span));
    const op = ARITHMETIC.exec(mnemonic)?.[1];
    if (!op) throw fail(`the instruction ${mnemonic} is not read here`, instruction);
    const value = apply(OPS[op] ?? op, sources(2), span);
    return op === "div" && !/^f|[ds]$/.test(mnemonic) ? apply("trunc", [value], span) : value;
  }

  function statementOf(instruction: Instruction): KernelStatement[] {
    const { mnemonic, operands, span } = instruction;
    if (IDLE.test(mnemonic)) return [];
    if (STORE.test(mnemonic))
      return [{ kind: "assign", target: memory(instruction), value: operand(operands[0], instruction), span }];
    const value = valueOf(instruction);
    const name = nameOf(operands[0], instruction);
    if (ZERO_REGISTER.test(name)) return [];
    const startsHere = !names.scalars.has(name) && !reads(value, name);
    names.assign(names.use({ text: name, start: span.start }, 0), startsHere);
    return [{ kind: "assign", target: { kind: "scalar", name, span }, value, span }];
  }

  const isIdle = (each: Instruction): boolean =>
    IDLE.test(each.mnemonic) || (RETURN.test(each.mnemonic) && each === instructions.at(-1));

  // MIPS runs the instruction after a branch in any case. The book fills that slot with the store.
  const next = instructions.at(end + 1);
  const isMips = instructions.some(({ mnemonic, operands }) => ONLY_IN_MIPS.test(mnemonic) || /^\$/.test(operands[0]));
  const slot = next && isMips && next.labels.length === 0 && !isIdle(next) ? [next] : [];
  if (slot.length > 0)
    warn("this is taken to stand in the delay slot of the branch, and so in the loop", slot[0].span.start);

  const block = instructions.slice(0, top).flatMap(statementOf);
  const body = instructions.slice(top, end).flatMap(statementOf);
  const [, op, suffix] = BRANCH.exec(branch.mnemonic) ?? [];
  const compared = [branch.operands[0], suffix === "z" ? "0" : branch.operands[1]].map((text) => operand(text, branch));
  const condition = comparisonOf(apply(op as ArithmeticOp, compared, branch.span), body);
  const late = slot.flatMap(statementOf);
  if (
    late.some((each) => each.kind === "assign" && each.target.kind === "scalar" && reads(condition, each.target.name))
  )
    throw fail("the delay slot changes a register that the branch tests", slot[0]);
  const after = instructions.slice(end + 1 + slot.length).filter((each) => !isIdle(each));
  const span = { start: instructions[top].span.start, end: instructions[top].span.start };
  const loop = { condition, body: [...body, ...late], testsLast: true, pragma: undefined, span };
  addCountedLoop(block, loop, { source, names, isUsedOutside: () => after.length > 0 });
  return [...block, ...after.flatMap(statementOf)];
}

/** A branch may test what `slt` or a subtraction has just put in a register. The comparison itself then counts the loop. */
function comparisonOf(test: Expression, body: readonly KernelStatement[]): Expression {
  if (test.kind !== "apply" || test.op !== "ne") return test;
  const [flag, zero] = test.args;
  if (flag.kind !== "scalar" || zero.kind !== "number" || zero.value !== 0) return test;
  const place = body.findLastIndex((each) => assignedIn([each])[0] === flag.name);
  const setting = body[place] as KernelStatement | undefined;
  const value = setting?.kind === "assign" ? setting.value : undefined;
  if (value?.kind !== "apply" || !isSteady(value, new Set(assignedIn(body.slice(place))))) return test;
  if (value.op === "select") return value.args[0];
  return value.op === "sub" ? { ...value, op: "ne" } : test;
}

function instructionsOf(source: Source, { comment }: Notation): Instruction[] {
  const text = plainPunctuation(source.text).replace(new RegExp(comment, "g"), (match) => " ".repeat(match.length));
  const instructions: Instruction[] = [];
  let labels: string[] = [];
  for (const { 0: line, index } of text.matchAll(/[^\r\n]+/g)) {
    const [head, label] = /^\s*(?:\d+\s+)?(?:([\w.$]+)\s*:\s*)?/.exec(line) ?? [""];
    const written = line.slice(head.length).trimEnd();
    if (label) labels.push(label.toLowerCase());
    // A directive, such as `.text`, is no instruction.
    if (written === "" || written.startsWith(".")) continue;
    const [mnemonic] = written.split(/\s/);
    const rest = written.slice(mnemonic.length).trim();
    const operands = rest === "" ? [] : rest.split(",").map((each) => each.trim());
    // DLX names the address of a store first.
    if (STORE.test(mnemonic.toLowerCase()) && operands[0]?.endsWith(")")) operands.reverse();
    const start = index + head.length;
    instructions.push({
      labels,
      mnemonic: mnemonic.toLowerCase(),
      operands,
      span: { start, end: start + written.length },
    });
    labels = [];
  }
  return instructions;
}
