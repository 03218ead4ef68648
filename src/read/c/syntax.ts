/** C as we need it: a tree whose names are resolved and whose expressions have types. What we do not follow is `opaque`. */
import type { Span } from "../../diagnostic.js";
import type { ArithmeticOp } from "../../ir/ops.js";
import type { Numeric } from "../../ir/scalars.js";
import type { Token } from "./tokens.js";
import type { CType } from "./types.js";

export interface Variable {
  readonly kind: "variable";
  readonly name: string;
  readonly type: CType;
  /** A `static` one is a local that keeps its value from call to call. */
  readonly storage: "local" | "parameter" | "static" | "global";
  /** Of a `const` that is set to a constant. */
  value?: Numeric;
  /** False of a global that only another file defines. */
  isDefined?: boolean;
  /** Whether code sets it other than by its initialiser; whether to more than itself plus a number; whether `&` is taken of it. */
  isAssigned?: boolean;
  isRedirected?: boolean;
  isAddressed?: boolean;
}

export interface Routine {
  readonly kind: "function";
  readonly name: string;
  readonly type: CType;
  definition?: { readonly parameters: readonly Variable[]; readonly body: CStatement };
  /** Whether the definition is the one that runs: no other file can replace it. */
  isLocal: boolean;
}

export type Entity =
  | Variable
  | Routine
  | { readonly kind: "type"; readonly type: CType }
  | { readonly kind: "enumerator"; readonly value: Numeric | undefined; readonly isLocal: boolean };

/** Why a loop that has it is left as it is. */
export interface Opaque {
  readonly kind: "opaque";
  readonly cause: string;
  readonly fix: string;
  /** The variables that it names, and may do anything with. */
  readonly mentions: readonly Variable[];
}

export type Expression = { readonly span: Span; readonly type: CType } & (
  | { readonly kind: "constant"; readonly value: Numeric }
  | { readonly kind: "variable"; readonly variable: Variable }
  /** `a[i]` is a `dereference` of a sum, and `p->x` a `member` of a `dereference`. */
  | { readonly kind: "dereference" | "address" | "cast"; readonly operand: Expression }
  | { readonly kind: "member"; readonly operand: Expression; readonly name: string }
  | { readonly kind: "unary"; readonly op: "negate" | "invert"; readonly operand: Expression }
  | { readonly kind: "binary"; readonly op: ArithmeticOp; readonly left: Expression; readonly right: Expression }
  | { readonly kind: "choice"; readonly test: Expression; readonly left: Expression; readonly right: Expression }
  | { readonly kind: "comma"; readonly left: Expression; readonly right: Expression }
  /** `left op= right`. `x++` is one too, which `givesOld`. */
  | {
      readonly kind: "assignment";
      readonly op?: ArithmeticOp;
      readonly left: Expression;
      readonly right: Expression;
      readonly givesOld?: boolean;
    }
  | { readonly kind: "call"; readonly name: string; readonly callee?: Routine; readonly args: readonly Expression[] }
  | Opaque
);

export type CStatement = { readonly span: Span } & (
  | { readonly kind: "expression"; readonly expression: Expression }
  /** `last` is the last token of its declarator. */
  | { readonly kind: "declaration"; readonly variable: Variable; readonly value?: Expression; readonly last: Token }
  | { readonly kind: "block"; readonly body: readonly CStatement[] }
  | { readonly kind: "if"; readonly test: Expression; readonly arms: readonly [CStatement, CStatement] }
  | { readonly kind: "return"; readonly value?: Expression }
  | { readonly kind: "break" | "continue" | "goto" }
  /** A `switch` or a label: control may enter its body anywhere. */
  | { readonly kind: "switch"; readonly test?: Expression; readonly body: CStatement; readonly isCase?: boolean }
  | Loop
  | Opaque
);

export interface Loop {
  readonly kind: "loop";
  readonly span: Span;
  readonly initializer?: CStatement;
  readonly test?: Expression;
  readonly step?: Expression;
  readonly body: CStatement;
  /** Its last token, which its span does not tell if that comes out of a macro. */
  readonly last: Token;
  /** Of a `do … while`. */
  readonly testsLast: boolean;
  /** What a name means where its first test is. */
  lookUp(name: string): Entity | undefined;
}

export type Node = Expression | CStatement;

/** In the order of the source. */
export function childrenOf(node: Node): Node[] {
  switch (node.kind) {
    case "dereference":
    case "address":
    case "cast":
    case "member":
    case "unary":
      return [node.operand];
    case "binary":
    case "comma":
    case "assignment":
      return [node.left, node.right];
    case "choice":
      return [node.test, node.left, node.right];
    case "call":
      return [...node.args];
    case "expression":
      return [node.expression];
    case "declaration":
    case "return":
      return node.value ? [node.value] : [];
    case "block":
      return [...node.body];
    case "if":
      return [node.test, ...node.arms];
    case "switch":
      return node.test ? [node.test, node.body] : [node.body];
    case "loop":
      return [node.initializer, node.test, node.step, node.body].filter((child) => child !== undefined);
    default:
      return [];
  }
}

/** A node, and all those inside it. */
export function nodesIn(root: Node): Node[] {
  const nodes = [root];
  for (const node of nodes) for (const child of childrenOf(node)) nodes.push(child);
  return nodes;
}
