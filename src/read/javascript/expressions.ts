/** Lowers expressions, in the order in which JavaScript evaluates them. */
import type * as ES from "estree";
import { memoized } from "../../collections.js";
import { numberOf, type Value } from "../../ir/ir.js";
import { type ArithmeticOp, binaryOp } from "../../ir/ops.js";
import { lowerCall } from "./calls.js";
import { readImported } from "./imports.js";
import { type Lowering, refusal, unsupported } from "./lowering.js";
import { spanOf, unwrap } from "./program.js";
import { lowerLiteral, lowerNew, readMember } from "./records.js";

const UNARY: Partial<Record<ES.UnaryOperator, ArithmeticOp>> = {
  "-": "negate",
  "+": "plus",
  "!": "not",
  "~": "invert",
  typeof: "typeof",
};
const IDENTIFIER = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u;

export function lowerExpression(lowering: Lowering, wrapped: ES.Node): Value {
  const { builder } = lowering;
  const node = unwrap(wrapped);
  const lower = (child: ES.Node): Value => lowerExpression(lowering, child);
  switch (node.type) {
    case "Literal":
      if ("regex" in node) throw unsupported(node, undefined, "a regular expression");
      if ("bigint" in node) throw unsupported(node, "put it in a constant before the loop", "a BigInt literal");
      if (/[\r\n]/.test(node.raw!)) throw unsupported(node, "write it on one line", "a string of several lines");
      return builder.constant(node.value);
    case "Identifier":
      return lowering.isGlobal(node, "undefined") ? builder.constant(undefined) : place(lowering, node).read();
    case "MemberExpression":
      return place(lowering, node).read();
    case "ThisExpression": {
      const { self } = lowering.calls.at(-1) ?? { self: "own" };
      if (!self) throw refusal("it calls a function that uses `this`", node, "pass it as an argument");
      return self === "own" ? builder.read("this", spanOf(node)) : self;
    }
    case "UnaryExpression": {
      if (node.operator === "void") return (lower(node.argument), builder.constant(undefined));
      const tested = node.operator === "typeof" && unwrap(node.argument);
      if (tested && tested.type === "Identifier" && typeof lowering.scopes.binding(tested) === "string")
        throw refusal(`it tests whether ${tested.name} is declared`, node, "do that before the loop");
      const op = UNARY[node.operator];
      if (!op) throw unsupported(node, undefined, `\`${node.operator}\``);
      const operand = lower(node.argument);
      const number = op === "negate" ? numberOf(operand) : undefined;
      return number === undefined ? lowering.emit(op, [operand], node) : builder.constant(-number);
    }
    case "BinaryExpression":
      return lowering.emit(operatorOf(lowering, node.operator, node), [lower(node.left), lower(node.right)], node);
    case "LogicalExpression":
      return shortCircuit(lowering, node, node.operator, lower(node.left), () => lower(node.right));
    case "ConditionalExpression":
      return builder.choose(
        lower(node.test),
        spanOf(node),
        () => lower(node.consequent),
        () => lower(node.alternate),
      );
    case "SequenceExpression":
      return node.expressions.map(lower).at(-1)!;
    case "AssignmentExpression":
      return lowerAssignment(lowering, node);
    case "UpdateExpression": {
      const target = place(lowering, node.argument);
      const old = target.read();
      const next = lowering.emit(node.operator === "++" ? "increment" : "decrement", [old], node);
      target.write(next, node);
      return node.prefix ? next : lowering.emit("numeric", [old], node);
    }
    case "CallExpression":
      return lowerCall(lowering, node);
    case "ObjectExpression":
    case "ArrayExpression":
      return lowerLiteral(lowering, node);
    case "NewExpression":
      return lowerNew(lowering, node);
    case "ChainExpression":
      throw unsupported(node, "test for null with `if` or `?:`");
  }
  throw unsupported(node);
}

function operatorOf({ script }: Lowering, symbol: string, node: ES.Node): ArithmeticOp {
  const op = binaryOp(symbol);
  if (!op) throw unsupported(node, undefined, `\`${symbol}\``);
  // An imported function may have newer syntax than the file that it is inlined into.
  if (op === "power" && !script.program.syntax.hasPower) throw unsupported(node, "use Math.pow", "`**`");
  return op;
}

function shortCircuit(lowering: Lowering, node: ES.Node, operator: string, left: Value, right: () => Value): Value {
  const { builder } = lowering;
  if (operator === "||") return builder.choose(left, spanOf(node), () => left, right);
  const goesOn = operator === "&&" ? left : lowering.emit("eq", [left, builder.constant(null)], node);
  return builder.choose(goesOn, spanOf(node), right, () => left);
}

function lowerAssignment(lowering: Lowering, node: ES.AssignmentExpression): Value {
  const target = place(lowering, node.left);
  const right = (): Value => lowerExpression(lowering, node.right);
  const assign = (value: Value): Value => (target.write(value, node), value);
  const operator = node.operator.slice(0, -1);
  if (operator === "") return assign(right());
  if (["&&", "||", "??"].includes(operator))
    return shortCircuit(lowering, node, operator, target.read(), () => assign(right()));
  return assign(lowering.emit(operatorOf(lowering, operator, node), [target.read(), right()], node));
}

/** Something that can be read and assigned: a variable, an element or a field. */
interface Place {
  read(): Value;
  write(value: Value, at: ES.Node): void;
}

export function place(lowering: Lowering, wrapped: ES.Node): Place {
  const node = unwrap(wrapped);
  if (node.type === "Identifier") {
    const binding = lowering.scopes.binding(node);
    const { program } = lowering.scopes;
    // Scope analysis does not know where an enum, or a function that sloppy code hoists out of a block, is visible.
    if (lowering.calls.length > 0 && program.hoistable.has(node.name) && (program.typescript || !program.isModule)) {
      throw refusal(
        `${node.name} may mean something else where the loop starts`,
        node,
        `pass ${node.name} as an argument`,
      );
    }
    if (lowering.scopes.isInDeadZone(binding, spanOf(node)))
      throw refusal(`it uses ${node.name} before its declaration`, node, `declare ${node.name} before its use`);
    if (program.constEnums.has(node.name)) {
      throw refusal(`it uses the const enum ${node.name}`, node, "copy the member into a constant before the loop");
    }
    return {
      read: () => (lowering.isInOtherFile && readImported(lowering, binding, node)) || lowering.read(node),
      write: (value, at) => lowering.write(binding, value, at),
    };
  }
  if (node.type !== "MemberExpression") throw unsupported(node, "assign the variables one by one");
  refuseIfDefinedByBuild(lowering, node);
  const [object, key] = [lowerExpression(lowering, node.object), lowerKey(lowering, node.property, node.computed)];
  return {
    read: () => readMember(lowering, object, key, node),
    write(value, at) {
      if (key.op === "field" && (key.name === "length" || key.name === "__proto__")) {
        throw refusal(`it assigns ${key.name}`, at, "do that before or after the loop");
      }
      if (object.op === "record") lowering.builder.writeField(object, key, value, spanOf(at));
      else lowering.emit("store", [object, key, value], at);
    },
  };
}

/**
 * A bundler may replace the text `process.env.MODE` by a value, where a fast path would read that field of the real object. That
 * matters only for the globals that exist when the program runs: for any other, the guard fails.
 */
function refuseIfDefinedByBuild(lowering: Lowering, node: ES.MemberExpression): void {
  const object = unwrap(node.object as ES.Node);
  if (object.type !== "Identifier" || !/^(process|globalThis|global|window|self)$/.test(object.name)) return;
  if (lowering.scopes.isDeclaredHere(lowering.scopes.binding(object))) return;
  const cause = `it uses ${quote(lowering, node)}, which a bundler may replace`;
  throw refusal(cause, node, "copy that into a constant before the loop");
}

export function lowerKey(lowering: Lowering, wrapped: ES.Node, computed: boolean): Value {
  const { routine } = lowering.builder;
  const node = unwrap(wrapped);
  if (node.type === "PrivateIdentifier") {
    const name = `#${node.name}`;
    const atLoop = declaringClass(name, lowering.site.ancestors);
    if (!atLoop || lowering.isInOtherFile) throw refusal(`it uses ${name}`, node, "move the loop into that class");
    if (atLoop !== declaringClass(name, classesAround(lowering, node)))
      throw refusal(`${name} means something else where the loop starts`, node, `rename one ${name}`);
    return routine.field(name);
  }
  if (node.type === "Identifier" && !computed) return lowering.field(node.name, false, node);
  const named = node.type === "Literal" && typeof node.value === "string" && IDENTIFIER.test(node.raw!.slice(1, -1));
  return named ? lowering.field(String(node.value), true, node) : lowerExpression(lowering, node);
}

/** Those around the loop that are around a node too, and then that of the method that is being inlined. */
function classesAround({ site, calls }: Lowering, node: ES.Node): ES.Node[] {
  const { start } = spanOf(node);
  const around = site.ancestors.filter((each) => spanOf(each).start <= start && start < spanOf(each).end);
  const home = calls.at(-1)?.home;
  return home && "body" in home ? [...around, home.body as ES.Node] : around;
}

function declaringClass(name: string, ancestors: readonly ES.Node[]): ES.Node | undefined {
  return ancestors.findLast((each) => each.type === "ClassBody" && privateNamesOf(each).has(name));
}

const privateNamesOf = memoized(
  ({ body }: ES.ClassBody) =>
    new Set(
      body.flatMap((member) =>
        "key" in member && member.key.type === "PrivateIdentifier" ? `#${member.key.name}` : [],
      ),
    ),
);

/** The source of a node on one line, for a remark. */
export function quote(lowering: Lowering, node: ES.Node): string {
  const { start, end } = spanOf(node);
  const text = lowering.scopes.program.source.text.slice(start, end).replace(/\s+/g, " ");
  return text.length > 40 ? `${text.slice(0, 39)}…` : text;
}
