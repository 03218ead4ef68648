/**
 * JavaScript and TypeScript as a dialect of the printers. The output needs nothing from outside its file. Its syntax is that
 * of ES5, but for `let` and `const` where the file has them, and `**` where the loop has it.
 */
import {
  bytesOf,
  type ElementType,
  type InquiryOp,
  isAmong,
  isBinary,
  isElementType,
  isInquiry,
  isMath,
  type Operator,
  type PureOp,
  unhandled,
  TYPED_ARRAYS,
} from "../../src/ir/ops.js";
import {
  atom,
  binary,
  call,
  type Code,
  conditional,
  type Dialect,
  integerArithmetic,
  isComparison,
  type Key,
  number,
  operand,
  type Page,
  Precedence,
  unary,
} from "../text/dialect.js";
import type { HelperName } from "./helpers.js";
import type { Link } from "./link.js";
import { ownInstructions, provesPresent } from "./statements.js";

/**
 * The new initialiser of a loop that follows a fast path. It changes nothing, but without it JavaScriptCore runs the loop
 * at half its speed, even if the fast path has never been taken. A plain `i = i` would be dropped before it helped.
 */
export function restate(counters: readonly string[]): string {
  return counters.map((name) => `${name} = ${name} || ${name}`).join(", ");
}

const UNDEFINED = unary("void ", number(0));

export interface JavaScriptOptions {
  /** In TypeScript a fast path works on untyped copies of the variables, since it no longer has the author's narrowing. */
  readonly typescript?: boolean;
  /** Without it, locals are declared with `var`. */
  readonly hasBlockScope?: boolean;
  /** How to reach a built-in function, such as `Array.isArray`, from the loop. By default, by that path. */
  readonly builtIn?: (path: string) => string;
  /** Whether the author writes a field as `o["key"]`. */
  readonly isQuoted?: (key: string) => boolean;
  /** Whether the author may have told TypeScript to pass over an error in reading a variable. */
  readonly mayBeUntyped?: (variable: string) => boolean;
  /** The name of the function of the file that answers an inquiry. */
  readonly helper?: (op: HelperName) => string;
  /** The function by which a fast path knows that it is in its own file, and that function's key. See link.ts. */
  readonly link?: () => Link;
  /** The label that a fast path breaks to, once it has run all of its loop. */
  readonly exitLabel?: string;
}

/** A string literal in ASCII that cannot end a script in HTML. */
function quoted(text: string): string {
  return JSON.stringify(text).replace(/[^ -;=-~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function javascript(options: JavaScriptOptions = {}): Dialect {
  const {
    typescript = false,
    hasBlockScope = true,
    builtIn = (path) => path,
    isQuoted,
    mayBeUntyped,
    helper,
  } = options;
  const annotation = typescript ? ": any" : "";
  const asAny = (code: Code): Code => (typescript ? atom(`(${operand(code, Precedence.unary)} as any)`) : code);
  const untyped = (code: Code): Code => (code.type === "unknown" ? code : asAny(code));
  /** TypeScript does no arithmetic on booleans. */
  const numeric = (code: Code): Code => (code.type === "boolean" ? asAny(code) : code);
  const test = (path: string, ...args: Code[]): Code => call(builtIn(path), args, "boolean");
  const math = (name: string, ...args: Code[]): Code => call(builtIn(`Math.${name}`), args);
  const isArray = (code: Code): Code => test("Array.isArray", code);
  const isNumber = (code: Code): Code => binary(unary("typeof ", asAny(code)), "is", atom('"number"'));
  const isView = (code: Code): Code => test("ArrayBuffer.isView", code);
  const callOn = (path: string, self: Code, argument: Code): Code =>
    call(`${builtIn(path)}.call`, [self, argument], "boolean");

  function member(object: Code, key: Key, mayBeAbsent = false): Code {
    // In sloppy code an array may be called `let`, and `let[` would start a declaration.
    const base =
      object.number === undefined && object.text !== "let"
        ? operand(untyped(object), Precedence.member)
        : `(${asAny(object).text})`;
    const suffix = typeof key !== "string" ? `[${numeric(key).text}]` : isQuoted?.(key) ? `["${key}"]` : `.${key}`;
    if (!mayBeAbsent) return atom(base + suffix);
    return { ...conditional(binary(atom(base), "eq", atom("null")), UNDEFINED, atom(base + suffix)), type: "unknown" };
  }

  /**
   * The tag of an array tells its type, but is very slow to get in JavaScriptCore. The prototype is quick, and can be
   * replaced. So for floats it is confirmed by the size of an element, and by an element that no integer array could hold.
   */
  function holds(array: Code, type: ElementType): Code {
    const { name, BYTES_PER_ELEMENT } = TYPED_ARRAYS[type];
    const isTagged = (): Code =>
      binary(member(array, atom(`${builtIn("Symbol")}.toStringTag`)), "is", atom(`"${name}"`));
    if (type !== "float64" && type !== "float32") return binary(isView(array), "both", isTagged());

    const text = `${operand(asAny(array), Precedence.sum)} instanceof ${builtIn(name)}`;
    const bytes = binary(number(BYTES_PER_ELEMENT), "mul", member(array, "length"));
    // The first element is often an initial 0.
    const element = member(array, number(type === "float32" ? 1 : 0));
    const isFraction = (): Code => binary(math("floor", element), "lt", element);
    const tests: Code[] = [
      { text, precedence: Precedence.comparison, type: "boolean" },
      isView(array),
      binary(member(array, "byteLength"), "is", bytes),
      type === "float64" ? isNumber(element) : binary(isFraction(), "either", isTagged()),
    ];
    return tests.reduce((all, next) => binary(all, "both", next));
  }

  function inquire(operator: Operator<InquiryOp>, args: readonly Code[]): Code {
    const { op } = operator;
    const [a, b] = args;
    switch (op) {
      case "length":
      case "buffer":
        throw new Error(`${op} is printed as a load`);
      case "location":
      case "disjoint":
      case "builtWith":
        throw new Error(`only C asks for ${op}`);
      case "holds":
        return holds(a, operator.element ?? "float64");
      case "isNumber":
        return isNumber(a);
      case "isView":
        return isView(a);
      case "isArray":
        return isArray(a);
      case "extensible":
        return test("Object.isExtensible", a);
      case "writable":
        return binary(isView(a), "either", binary(isArray(a), "both", test("Object.isExtensible", a)));
      case "apart":
      case "apartFromRows":
      case "isBuiltIn":
      case "isStock": {
        if (!helper) throw new Error(`only a guard asks ${op}`);
        const names = op === "isStock" ? [operator.method] : op === "isBuiltIn" ? [operator.name] : [];
        return call(
          helper(op === "apart" && args.length < 4 ? "apartFrom" : op),
          [...args, ...names.map((name) => atom(quoted(name)))],
          "boolean",
        );
      }
      case "unrelated":
        return binary(
          binary(untyped(a), "isnt", b),
          "both",
          unary("!", callOn("Object.prototype.isPrototypeOf", a, b)),
        );
      case "absent":
        return binary(isArray(a), "both", unary("!", callOn("Array.prototype.includes", a, b)));
    }
  }

  function convert(code: Code, type: ElementType): Code {
    if (type === "float64") return unary("+", code);
    if (type === "float32") return math("fround", code);
    const spare = number(32 - 8 * bytesOf(type));
    return binary(binary(code, "shl", spare), type.startsWith("u") ? "shr" : "sar", spare);
  }

  /** The 32-bit arithmetic that a `.loop` kernel is narrowed to. Its operands are integers that fit 32 bits. */
  function applyTyped(op: PureOp, type: ElementType, args: readonly Code[]): Code {
    const [a, b] = args;
    const imul = (...factors: Code[]): Code => math("imul", ...factors);
    if (op === "wrap") return convert(a, type);
    if (type === "uint32" && op !== "sar") return binary(applyTyped(op, "int32", args), "shr", number(0));
    if (op === "mul" || op === "mul16") return imul(...args.map((arg) => (op === "mul" ? arg : convert(arg, "int16"))));
    if (op === "mac" || op === "mac16")
      return applyTyped("add", type, [a, applyTyped(op === "mac" ? "mul" : "mul16", type, args.slice(1))]);
    if (op === "sar" && type === "uint32") return binary(a, "shr", b);
    const code = isBinary(op) ? binary(a, op, b) : unary(op === "negate" ? "-" : "~", a);
    return op === "add" || op === "sub" || op === "negate" ? binary(code, "or", number(0)) : code;
  }

  function variable(name: string, page?: Page): Code {
    if (!typescript) return atom(name);
    if (mayBeUntyped?.(name)) page?.write("// @ts-ignore");
    return atom(name === "undefined" ? name : `${name}!`);
  }

  return {
    copiesVariables: typescript,
    truth: (code) => code,
    hasIntegers: false,
    local: () => ({ type: "unknown" }),
    literal(literal) {
      if (typeof literal !== "number")
        return asAny(
          literal === undefined ? UNDEFINED : atom(typeof literal === "string" ? quoted(literal) : String(literal)),
        );
      return Number.isFinite(literal) ? number(literal) : binary(number(Math.sign(literal) || 0), "div", number(0));
    },
    variable,
    own: ownInstructions(options, { variable, load: member }),
    provesPresent,
    load: member,
    integer(code, isKnownNumber) {
      const isWhole = binary(binary(code, "or", number(0)), "is", code);
      return { test: isKnownNumber ? isWhole : binary(isNumber(code), "both", isWhole), whole: code };
    },
    declare: ({ text }, code, mutable) =>
      `${!hasBlockScope ? "var" : mutable ? "let" : "const"} ${text}${annotation} = ${code.text};`,
    store: (object, key, value) => `${member(object, key).text} = ${value.text};`,
    assign: (variable, code) =>
      `${variable} = ${typescript ? `${untyped(code).text} as typeof ${variable}` : code.text};`,
    block: (label) => ({ open: `${label}: {`, leave: `break ${label};`, close: "}" }),

    apply(operator, operands) {
      if (isAmong(operator, isInquiry)) return inquire(operator, operands);
      const { op } = operator;
      if ("scalar" in operator && isElementType(operator.scalar)) return applyTyped(op, operator.scalar, operands);
      if (op === "both" || op === "either") return binary(operands[0], op, operands[1]);
      if (op === "select") return conditional(operands[0], operands[1], operands[2]);
      if (op === "not") return unary("!", operands[0]);
      const args = operands.map(numeric);
      const [a, b] = args;
      // TypeScript objects to comparing two types that cannot meet.
      if (isBinary(op))
        return binary(isComparison(op) && b.type !== "unknown" && a.number !== undefined ? asAny(a) : a, op, b);
      if (isMath(op)) return math(op, ...args);
      switch (op) {
        case "int.add":
        case "int.sub":
        case "int.mul":
          return integerArithmetic(op, a, b);
        case "int.divide":
          return math("ceil", binary(a, "div", b));
        case "copy":
          return a;
        case "typeof":
          return asAny(unary("typeof ", a, "unknown"));
        case "charCodeAt":
          return call(member(a, op).text, [b]);
        case "convert":
          return convert(a, operator.element);
        case "negate":
          return unary("-", a);
        case "plus":
          return unary("+", a);
        case "numeric":
          return unary("-", unary("-", a));
        case "invert":
          return unary("~", a);
        case "increment":
        case "decrement":
          throw new Error(`${op} is a statement`);
        case "address":
        case "distance":
        case "cast":
        case "wrap":
        case "mul16":
        case "mac":
        case "mac16":
          throw new Error(`${op} needs a type`);
        default:
          return unhandled(op);
      }
    },
  };
}
