/**
 * A function of C that runs one loop by itself, as it is written or as it is rewritten. It stands in the user's file, after the
 * function that has the loop, and so sees the same macros, types and globals. It declares the locals anew, and sets back the
 * macros that the rest of that function has changed. c-runtime.ts runs it.
 */
import { constantOf } from "../../codegen/c/typed.js";
import { SYMBOLS, isBinary } from "../../src/ir/ops.js";
import { Refusal } from "../../src/ir/refusal.js";
import { isFloat } from "../../src/ir/scalars.js";
import { evaluate } from "../../src/read/c/constants.js";
import type { CFile, CSite } from "../../src/read/c/file.js";
import { inMemory } from "../../src/read/c/lowering.js";
import { bodiesCalledBy } from "../../src/read/c/sequencing.js";
import { type Expression, type Loop, nodesIn, type Variable } from "../../src/read/c/syntax.js";
import { type CType, decay, elementOf, isAlike } from "../../src/read/c/types.js";
import { INTERFACE, MARGIN } from "./c-runtime.js";

export const PROBE = "loopshift_has_entered = 1;";

/** Pointers that are followed, one after another. */
const DEEPEST = 3;

/** The length that is given to an array whose declaration has none. */
const UNKNOWN_LENGTH = 4096;

export interface Harness {
  readonly text: string;
  /** The globals that it needs and that another file defines. */
  readonly externals: readonly string[];
}

/** Something to visit. `sample` is the same expression with indices of 0, and `name` is a format that takes the last index. */
interface Place {
  readonly text: string;
  readonly sample: string;
  readonly name: string;
  readonly index?: string;
  /** Whether it is an element of an array of numbers, which is unlikely to be a bound or a stride. */
  readonly isData?: boolean;
}

/** Throws a `Refusal` if a local cannot be declared. */
export function harnessOf(name: string, code: CFile, site: CSite, original: string, rewritten: string): Harness {
  const { loop, live, span } = site;
  if (!loop) throw new Error("a loop that was not read has no fast path");
  const refuse = (cause: string): never => {
    throw new Refusal(cause, span, "");
  };
  const words = site.definition.tokens.flatMap(({ start, text }) =>
    span.start <= start && start < span.end ? text : [],
  );
  const { variables, members } = usedBy(loop, words);
  const visitor = new Visitor(members, refuse);
  const [before, after]: string[][] = [[], []];
  for (const variable of variables) {
    const { name, storage, value, isDefined } = variable;
    // An array of variable length gets a block, which has bounds.
    const type =
      storage !== "global" && variable.type.kind === "array" && !lengthOf(variable.type)
        ? decay(variable.type)
        : variable.type;
    const initializer =
      type.kind === "scalar" && value !== undefined ? ` = ${constantOf(value, type.scalar).text}` : "";
    if (storage !== "global")
      before.push(`${declarator(type, name) ?? refuse(`the type of ${name} has no name`)}${initializer};`);
    if (initializer || (storage === "global" && isDefined && elementOf(type).isConst)) continue;
    const own = visitor.visit({ text: name, sample: name, name }, type);
    const { blocks, contents } = visitor.take();
    before.push(...blocks, own, ...contents);
    after.push(...(inMemory(variable) || storage === "static" || live.has(variable) ? [own] : []), ...contents);
  }
  // Outside its function, the name would stand for another type.
  const hiding = [...before, ...words]
    .join(" ")
    .match(/((struct|union) )?\w+/g)
    ?.find((word) => code.isRedeclaredType(word) && loop.lookUp(word)?.kind === "type");
  if (hiding) refuse(`the type ${hiding} has two meanings in this file`);
  const macros = code.macrosChangedAfter(site);
  const text = [
    ...macros.map(({ name }) => `#pragma push_macro("${name}")\n#undef ${name}`),
    ...macros.flatMap(({ definition }) => (definition ? `#define ${definition}` : [])),
    `void ${name}(void) {${INTERFACE}loopshift_is_filling = 1;`,
    ...localEnumerators(loop, words),
    ...before,
    ...overlaps(variables),
    `if (loopshift_is_rewritten) {\n${rewritten}\n} else {\n${original}\n}`,
    "loopshift_is_filling = 0;",
    ...after,
    "}",
    ...macros.map(({ name }) => `#pragma pop_macro("${name}")`),
  ];
  const externals = variables.filter(({ storage, isDefined }) => storage === "global" && !isDefined);
  return { text: text.join("\n"), externals: externals.map(({ name }) => name) };
}

function localEnumerators(loop: Loop, words: readonly string[]): string[] {
  return [...new Set(words)].flatMap((word) => {
    const entity = loop.lookUp(word);
    return entity?.kind === "enumerator" && entity.isLocal ? `enum { ${word} = ${entity.value ?? 0} };` : [];
  });
}

/** The variables from outside a loop that it or its callees name, each after those that its type names; and the members. */
function usedBy(loop: Loop, words: readonly string[]): { variables: Variable[]; members: Set<string> } {
  const [own, called] = [nodesIn(loop), bodiesCalledBy(loop)];
  const inner = new Set(own.flatMap((node) => (node.kind === "declaration" ? node.variable : [])));
  const variables = new Set<Variable>();
  const add = (variable: Variable): void => {
    for (let { type } = variable; type.kind === "array" || type.kind === "pointer"; type = type.target)
      for (const node of type.kind === "array" && type.length ? nodesIn(type.length) : [])
        if (node.kind === "variable") add(node.variable);
    if (!inner.has(variable)) variables.add(variable);
  };
  for (const node of own) if (node.kind === "variable") add(node.variable);
  for (const node of called) if (node.kind === "variable" && node.variable.storage === "global") add(node.variable);
  // What only `sizeof` names is not in the tree.
  for (const word of words.includes("sizeof") ? words : []) {
    const entity = loop.lookUp(word);
    if (entity?.kind === "variable") add(entity);
  }
  const members = [...own, ...called].flatMap((node) => (node.kind === "member" ? node.name : []));
  return { variables: [...variables], members: new Set(members) };
}

function lengthOf({ length }: Extract<CType, { kind: "array" }>): number | undefined {
  const value = length && evaluate(length);
  return value === undefined ? undefined : Number(value);
}

/** Undefined where a part of the type has no name. */
function declarator(type: CType, inner: string): string | undefined {
  if (type.spelling) return `${type.spelling} ${inner}`;
  if (type.kind === "pointer") return declarator(type.target, `(*${inner})`);
  const length = type.kind === "array" && type.length && printLength(type.length);
  return length ? declarator(type.target, `${inner}[${length}]`) : undefined;
}

function printLength(length: Expression): string | undefined {
  const value = evaluate(length);
  if (value !== undefined) return String(value);
  if (length.kind === "variable") return length.variable.name;
  if (length.kind !== "binary" || !isBinary(length.op)) return undefined;
  const [left, right] = [length.left, length.right].map(printLength);
  return left && right && `(${left} ${SYMBOLS[length.op]} ${right})`;
}

/** Lets each local pointer go into the block of another, where C allows that. */
function overlaps(variables: readonly Variable[]): string[] {
  const isRestrict = ({ type }: Variable): boolean => type.kind === "pointer" && !!type.isRestrict;
  const rank = (variable: Variable): number => (isRestrict(variable) ? 0 : variable.storage === "parameter" ? 1 : 2);
  const pointers = variables
    .filter(({ type, storage }) => type.kind === "pointer" && storage !== "global")
    .sort((a, b) => rank(a) - rank(b));
  return pointers.flatMap((pointer, k) => {
    const { name, type } = pointer;
    // A parameter may meet a plain parameter; any other plain pointer may be based on anything.
    const others = pointers
      .slice(0, k)
      .filter((other) => isAlike(other.type, type) && (rank(pointer) === 2 || rank(other) === 1));
    return others.map((other) => `loopshift_overlap(&${name}, ${other.name}, sizeof *${name});`);
  });
}

/** Writes the statements that visit all that a variable leads to. */
class Visitor {
  #blocks: string[] = [];
  #contents: string[] = [];
  #names = 0;

  constructor(
    private readonly members: ReadonlySet<string>,
    private readonly refuse: (cause: string) => never,
  ) {}

  /** The blocks that pointers have been given since the last call: their declarations, and the visits of their elements. */
  take(): { blocks: string[]; contents: string[] } {
    return { blocks: this.#blocks.splice(0), contents: this.#contents.splice(0) };
  }

  visit(place: Place, type: CType, depth = 0): string {
    const { text, sample, name, index = "0", isData } = place;
    const visit = (kind: string): string =>
      `loopshift_visit(&${text}, sizeof ${text}, LOOPSHIFT_${kind}, "${name}", ${index});`;
    switch (type.kind) {
      case "scalar":
        return visit(type.isBool ? "BOOLEAN" : isFloat(type.scalar) ? "REAL" : isData ? "INTEGER" : "COUNT");
      case "array": {
        if (!type.length && text !== name) this.refuse("it uses an array of unknown length in a structure");
        const length = type.length ? `(long)(sizeof ${text} / sizeof *${text})` : String(UNKNOWN_LENGTH);
        return this.#elements(place, type.target, "0", length, depth);
      }
      case "struct": {
        const used = [...type.fields].filter(([member]) => this.members.has(member));
        const at = (member: string): Place => ({
          text: `${text}.${member}`,
          sample: `${sample}.${member}`,
          name: `${name}.${member}`,
          index,
        });
        return used.map(([member, own]) => this.visit(at(member), own, depth)).join(" ");
      }
      case "pointer": {
        const target = elementOf(type.target);
        const hasSize =
          target.kind === "struct" ? target.fields.size > 0 : target.kind === "scalar" || target.kind === "pointer";
        if (!hasSize || depth === DEEPEST) return `if (loopshift_is_filling) loopshift_point(&${text}, 0, 0, 0);`;
        const block = `loopshift_block_${this.#names++}`;
        this.#blocks.push(`__typeof__(${sample}) ${block} = loopshift_block(sizeof *${block});`);
        const elements = { text: block, sample: block, name };
        this.#contents.push(
          this.#elements(elements, type.target, String(-MARGIN), `loopshift_length(sizeof *${block})`, depth + 1),
        );
        return `if (loopshift_is_filling) loopshift_point(&${text}, ${block}, sizeof *${block}, ${index}); ${visit("POINTER")}`;
      }
      default:
        return "";
    }
  }

  #elements({ text, sample, name }: Place, type: CType, first: string, end: string, depth: number): string {
    const index = `loopshift_index_${this.#names++}`;
    const element = {
      text: `${text}[${index}]`,
      sample: `${sample}[0]`,
      name: `${name.replace("%ld", "")}[%ld]`,
      index,
      isData: true,
    };
    return `for (long ${index} = ${first}, ${index}_end = ${end}; ${index} < ${index}_end; ${index}++) { ${this.visit(element, type, depth)} }`;
  }
}
