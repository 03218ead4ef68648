/**
 * C99 as a dialect of the printers. An op with a type is C's own. One without is JavaScript's in a `.loop` kernel; in a C file it
 * is a part of the guard, on integers that cannot overflow.
 */
import { INT32, literalOf, type Value } from "../../src/ir/ir.js";
import { type ElementType, isAmong, isArithmetic, type PureOp } from "../../src/ir/ops.js";
import {
  converts,
  isComparison,
  isFloat,
  isScalar,
  isUnsigned,
  isWithin,
  type Native,
  type Numeric,
  type Scalar,
  scalarOf,
  sourcesOf,
} from "../../src/ir/scalars.js";
import {
  atom,
  binary,
  type Code,
  conditional,
  type Dialect,
  integerArithmetic,
  type Key,
  type Local,
  number,
  operand,
  Precedence,
  unary,
} from "../text/dialect.js";
import { Doubles, type Helper, isWhole, truth } from "./doubles.js";
import { applyTyped, as, castTo, commonType, constantOf, promoted, SPELLINGS, typeOf, withType } from "./typed.js";

export interface KernelNames {
  readonly arrays: ReadonlyMap<string, ElementType>;
  readonly isInteger: (variable: string) => boolean;
  /** The helpers that have been called are added to this. */
  readonly helpers: Set<Helper>;
}

/** As wide as a pointer, or else narrower. Locations are compared modulo its size, so either will do. */
const LOCATION = "unsigned long";

/** For a `.loop` kernel. */
export function kernelInC({ arrays, isInteger, helpers }: KernelNames): Dialect {
  const doubles = new Doubles(helpers);
  const whole = (code: Code): Code => (code.type === "integer" ? code : unary("(long)", code, "integer"));
  const elementsOf = (array: string | undefined): ElementType => arrays.get(String(array)) ?? "float64";
  const element = (array: Code, key: Key): Code => {
    if (typeof key === "string") throw new Error("C output has only the arrays of its kernel");
    return { ...atom(`${array.text}[${whole(key).text}]`, "number"), native: elementsOf(array.text) };
  };
  return {
    ...statements("long", (load) => elementsOf(load.args[0].name)),
    literal: (literal) => doubles.literal(literal),
    variable: (name) => atom(name, isInteger(name) ? "integer" : "number"),
    load: element,
    store: (array, key, value) =>
      `${element(array, key).text} = ${doubles.narrowed(value, elementsOf(array.text)).text};`,
    integer: (code) => ({
      test: code.type === "integer" ? undefined : doubles.apply("eq", [doubles.narrowed(code, "int32"), code]),
      whole: whole(code),
    }),
    apply(operator, args) {
      if (operator.op === "convert") return doubles.narrowed(args[0], operator.element);
      if (!isAmong(operator, isArithmetic)) throw new Error(`a kernel has no ${operator.op}`);
      const { op, scalar } = operator;
      return scalar
        ? applyTyped(op, scalar, args, (name) => name)
        : (control(op, args, whole) ?? doubles.apply(op, args));
    },
  };
}

/** For a C file. `library` gives the name under which a function of the library can be called. */
export function nativeC(library: (name: string) => string): Dialect {
  const whole = (code: Code): Code =>
    code.type === "integer" ? code : { ...castTo(code, "int64"), type: "integer", number: code.number };
  /** A narrow integer needs no cast to be compared with a wide one. */
  const signed = (code: Code): Code => (converts(typeOf(code) ?? "int64", "int32") ? code : whole(code));
  const isPointer = (code: Code): boolean => !!code.native?.endsWith("*");

  /** An offset is signed, also where it has met a `size_t` in a select. */
  const offset = (index: Code): Code => (typeOf(index) === "uint64" ? castTo(index, "int64") : index);

  function element(pointer: Code, index: Code, member = ""): string {
    const base = operand(pointer, Precedence.member);
    if (index.constant === 0 && /^&\w+$/.test(pointer.text)) return pointer.text.slice(1) + member;
    return index.constant === 0 && member ? `${base}->${member.slice(1)}` : `${base}[${offset(index).text}]${member}`;
  }

  function typed(text: string, { scalar, spelling, view }: Native): Code {
    const code = view === "address" ? unary("&", atom(text)) : atom(text);
    return withType(view === "flat" ? unary(`(${spelling})`, code) : code, spelling ?? scalar);
  }

  function address([base, index]: readonly Code[], member: string | undefined, native: Native | undefined): Code {
    if (!member || !native)
      return index.constant === 0 ? base : withType(binary(base, "add", offset(index)), String(base.native));
    const pointer = unary("&", atom(element(base, index, member)));
    return withType(native.view === "flat" ? unary(`(${native.spelling})`, pointer) : pointer, String(native.spelling));
  }

  function location(base: Code, index: Code): Code {
    const count = Number(index.constant) > 0 ? index : unary(`(${LOCATION})`, index);
    const bytes = binary(count, "mul", unary("sizeof *", base));
    const start = unary(`(${LOCATION})`, base);
    return withType(index.constant === 0 ? start : binary(start, "add", bytes), LOCATION);
  }

  function select(test: Code, ...arms: Code[]): Code {
    if (arms.some(isPointer))
      return { ...conditional(truth(test), arms[0], arms[1]), native: pointerType(arms.map(({ native }) => native)) };
    if (arms.every(({ type }) => type === "integer")) return conditional(truth(test), arms[0], arms[1]);
    const varying = arms.filter(({ constant }) => constant === undefined);
    const type = commonType(
      varying.map((arm) => typeOf(arm) ?? "int64"),
      arms.flatMap(({ constant }) => constant ?? []),
    );
    return withType(conditional(truth(test), as(arms[0], type), as(arms[1], type)), type);
  }

  const access = (pointer: Code, key: Key, native?: Native): Code => {
    if (typeof key === "string" || !native) throw new Error("an access of C has an index and a type");
    return typed(element(pointer, key, native.member), native);
  };

  return {
    ...statements("long long", () => "float64"),
    literal(literal) {
      const value = (typeof literal === "bigint" ? literal : Number(literal)) as Numeric;
      const isSmall =
        typeof value === "number" && Math.abs(value) <= INT32[1] && Number.isInteger(value) && !Object.is(value, -0);
      return isSmall ? { ...number(value), constant: value } : constantOf(value, commonType([], [value]));
    },
    variable: (name, _, native) => (native ? typed(name, native) : atom(name)),
    load: (pointer, key, _, native) => access(pointer, key, native),
    store(pointer, key, value, native) {
      const isNarrowing = native && native.scalar !== "pointer" && !isFloat(native.scalar) && !native.requires;
      const stored =
        isNarrowing && !converts(typeOf(value) ?? "int64", native.scalar) ? castTo(value, native.scalar) : value;
      return `${access(pointer, key, native).text} = ${stored.text};`;
    },
    integer(code) {
      const type = typeOf(code) ?? "int64";
      const tests = [
        ...(isUnsigned(type) ? [] : [binary(code, "ge", constantOf(INT32[0], "int32"))]),
        binary(code, "le", number(INT32[1])),
      ];
      return {
        test: converts(type, "int32") ? undefined : tests.reduce((a, b) => binary(a, "both", b)),
        whole: signed(code),
      };
    },

    apply(operator, args, native) {
      const { op } = operator;
      if (isAmong(operator, isArithmetic) && operator.scalar)
        return applyTyped(operator.op, operator.scalar, args, library);
      const [a, b, c, d] = args;
      switch (op) {
        case "address":
          return address(args, operator.member, native);
        case "distance":
          return withType(binary(a, "sub", b), "int64");
        case "location":
          return location(a, b);
        case "disjoint":
          return binary(
            binary(binary(c, "sub", a), "ge", binary(b, "sub", a)),
            "both",
            binary(binary(a, "sub", c), "ge", binary(d, "sub", c)),
          );
        case "builtWith":
          return { text: operator.condition, precedence: Precedence.comparison - 1, type: "boolean" };
        case "select":
          return select(a, b, c);
        case "copy":
          return a;
        case "is":
        case "isnt":
        case "lt":
        case "le":
        case "gt":
        case "ge": {
          const [left, right] = args.map((arg) => (args.some(isPointer) || !isWhole(arg) ? arg : signed(arg)));
          return binary(left, op === "is" ? "eq" : op === "isnt" ? "ne" : op, right);
        }
        case "div":
          return binary(unary("(double)", a), op, b);
        case "rem":
          return b.constant
            ? binary(whole(a), op, b, "integer")
            : select(b, binary(whole(a), op, whole(b), "integer"), this.literal(1));
        case "abs":
          return conditional(binary(a, "gt", number(0)), whole(a), unary("-", whole(a), "integer"));
        default: {
          const code = control(op, args, whole);
          if (!code) throw new Error(`no C for ${op}`);
          return code;
        }
      }
    },
  };
}

/** The arithmetic of counters, and of predicates. Undefined for any other op. */
function control(op: PureOp, [a, b]: readonly Code[], whole: (code: Code) => Code): Code | undefined {
  if (op === "int.add" || op === "int.sub" || op === "int.mul") return integerArithmetic(op, whole(a), whole(b));
  if (op === "int.divide")
    return binary(binary(binary(whole(a), "add", whole(b)), "sub", number(1)), "div", whole(b), "integer");
  if (op === "both" || op === "either") return binary(truth(a), op, truth(b));
  return op === "not" ? unary("!", truth(a)) : undefined;
}

/** Of pointers that meet in one variable. */
function pointerType(spellings: readonly (string | undefined)[]): string | undefined {
  const pointers = spellings.filter((spelling) => spelling?.endsWith("*"));
  return pointers.find((spelling) => /^const [^*]*\*$|const \*$/.test(String(spelling))) ?? pointers[0];
}

/** A counter is a `long`, and an integer of the guard is `wide`. `elementsOf` gives the type of a load that has none itself. */
function statements(
  wide: string,
  elementsOf: (load: Value) => Scalar,
): Pick<Dialect, "copiesVariables" | "hasIntegers" | "truth" | "local" | "declare" | "assign" | "block"> {
  function typeOfSource(source: Value): Scalar {
    const { op, native, type, range } = source;
    const scalar = scalarOf(source) ?? native?.scalar;
    if (type === "boolean" || isComparison(op)) return "int32";
    if (isScalar(scalar)) return scalar;
    if (op === "load") return elementsOf(source);
    if (op === "distance" || op.startsWith("int.") || op === "integer")
      return isWithin(range, INT32) ? "int32" : "int64";
    return "float64";
  }

  function carried(phi: Value): string {
    const sources = sourcesOf(phi);
    const varying = sources.filter(({ op }) => op !== "constant");
    const constants = sources.filter(({ op }) => op === "constant").map(literalOf);
    return (
      pointerType(varying.map(({ native }) => native?.spelling)) ?? commonType(varying.map(typeOfSource), constants)
    );
  }

  return {
    copiesVariables: false,
    hasIntegers: true,
    truth,
    local(value, { type, native }): Local {
      if (value.op === "phi")
        return value.type === "integer" ? { type: "integer" } : { type: "number", native: carried(value) };
      if (type === "integer") return { type };
      return { type, native: isScalar(native) ? promoted(native) : native };
    },
    declare({ text, type, native }, code, mutable) {
      if (native?.endsWith("*")) return `${native}${mutable ? "" : "const "}${text} = ${code.text};`;
      const own = type === "integer" ? (mutable ? "long" : wide) : type === "boolean" ? "int" : "double";
      const spelling = isScalar(native) ? SPELLINGS[native] : (native ?? own);
      return `${mutable ? "" : "const "}${spelling} ${text} = ${code.text};`;
    },
    assign: (variable, code) => `${variable} = ${code.text};`,
    block: () => ({ open: "do {", leave: "break;", close: "} while (0);" }),
  };
}
