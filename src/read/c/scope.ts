/** What the names of a block mean. */
import type { Span } from "../../diagnostic.js";
import type { SyntaxNode } from "./parser.js";
import { STANDARD_TYPES } from "./standard-library.js";
import type { Entity, Opaque, Variable } from "./syntax.js";
import { basicType } from "./types.js";

export class Scope {
  /** Each name has the number of its declaration in this block. A tag goes by `struct name`. */
  readonly #entities = new Map<string, { entity: Entity; number: number }>();
  /** How much of the block around had been declared when this one began. */
  readonly #seen: number;
  /** Of the whole file: the names of types that some block hides. */
  readonly redeclaredTypes: Set<string>;
  onDeclare?: (name: string) => void;

  constructor(readonly outer?: Scope) {
    this.#seen = outer ? outer.#entities.size : 0;
    this.redeclaredTypes = outer?.redeclaredTypes ?? new Set();
  }

  declare(name: string, entity: Entity): void {
    this.onDeclare?.(name);
    if (this.outer?.lookUp(name)?.kind === "type") this.redeclaredTypes.add(name);
    this.#entities.set(name, { entity, number: this.#entities.get(name)?.number ?? this.#entities.size });
  }

  own(name: string): Entity | undefined {
    return this.#entities.get(name)?.entity;
  }

  lookUp(name: string, seen = Infinity): Entity | undefined {
    const found = this.#entities.get(name);
    if (found && found.number < seen) return found.entity;
    return this.outer ? this.outer.lookUp(name, this.#seen) : standardType(name);
  }

  /** A piece of code that we do not follow. It may do anything to the variables that it names. */
  opaque(node: SyntaxNode, cause: string, fix = "move that out of the loop"): Opaque & { span: Span } {
    const entities = node.tokens().map(({ kind, text }) => (kind === "name" ? this.lookUp(text) : undefined));
    const mentions = entities.filter((entity): entity is Variable => entity?.kind === "variable");
    const hasEffects = node.tokens().some(({ text }) => /^(&|\+\+|--|[-+*/%&|^]?=|<<=|>>=|(__)?asm_*)$/.test(text));
    for (const variable of hasEffects ? mentions : [])
      Object.assign(variable, { isAssigned: true, isRedirected: true, isAddressed: true });
    return { kind: "opaque", cause, fix, mentions, span: spanOf(node) };
  }
}

function standardType(name: string): Entity | undefined {
  if (name !== "_Bool" && !Object.hasOwn(STANDARD_TYPES, name)) return undefined;
  return { kind: "type", type: { ...basicType((STANDARD_TYPES[name] ?? name).split(" ")), spelling: name } };
}

export function spanOf({ first, last }: SyntaxNode): Span {
  return { start: first.start, end: Math.max(first.end, last.end) };
}
