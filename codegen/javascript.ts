/** JavaScript and TypeScript as a dialect of the printer. The output needs nothing from outside its own block. */
import type { ElementType } from "../src/loop/value.js";
import {
  atom,
  binary,
  call,
  type Code,
  conditional,
  type Dialect,
  isBinary,
  number,
  operand,
  type Page,
  Precedence,
  unary,
} from "./dialect.js";

export const TYPED_ARRAYS: Record<ElementType, string> = {
  float64: "Float64Array",
  float32: "Float32Array",
  int32: "Int32Array",
  uint32: "Uint32Array",
  int16: "Int16Array",
  uint16: "Uint16Array",
  int8: "Int8Array",
  uint8: "Uint8Array",
};

/** The globals that generated code may use. */
export const GLOBALS = ["Array", "ArrayBuffer", "Math", "Object", "Symbol"];

export interface JavaScriptOptions {
  /** In TypeScript the block works on untyped copies of the variables, since it no longer has the author's narrowing. */
  readonly typescript: boolean;
  /** How to reach one of `GLOBALS` from the loop. */
  readonly global: (name: string) => string;
}

export function javascript({ typescript, global }: JavaScriptOptions): Dialect {
  const any = typescript ? ": any" : "";
  const untyped = (code: Code): Code => (typescript ? atom(`(${operand(code, Precedence.unary)} as any)`) : code);
  /** TypeScript objects to a literal that an inlined call has put where it makes a test pointless. */
  const vague = (code: Code): Code =>
    typescript && /^(-?[\d.]+|\(void 0 as any\))$/.test(code.text) ? atom(`[${untyped(code).text}][0]`) : code;
  const builtIn = (path: string, args: readonly Code[], type?: Code["type"]): Code =>
    call(path.replace(/^\w+/, global), args, type);
  const test = (path: string, ...args: Code[]): Code => builtIn(path, args.map(untyped), "boolean");
  const and = (...codes: Code[]): Code => codes.reduce((a, b) => binary(a, "&&", b));
  const tag = (text: string): string => `${text}[${global("Symbol")}.toStringTag]`;
  let apart: string | undefined;

  /** Two SharedArrayBuffer objects can be the same memory, so for them only the offsets count. */
  function defineApart(page: Page): string {
    const name = page.fresh("apart", true);
    const [isArray, isView] = [`${global("Array")}.isArray`, `${global("ArrayBuffer")}.isView`];
    page.write(`const ${name} = (a${any}, b${any}, p${any}, q${any}) => ${isArray}(a) || ${isArray}(b) ? a !== b :`);
    page.write(`  ${isView}(a) && ${isView}(b) && (p !== q && ${tag("p")} === "ArrayBuffer" ||`);
    page.write("    a.byteOffset + a.byteLength <= b.byteOffset || b.byteOffset + b.byteLength <= a.byteOffset);");
    return name;
  }

  function convert(code: Code, type: ElementType): Code {
    if (type === "float64") return unary("+", code);
    if (type === "float32") return builtIn("Math.fround", [code]);
    const spare = number(32 - Number(/\d+/.exec(type)));
    return binary(binary(code, "<<", spare), type.startsWith("u") ? ">>>" : ">>", spare);
  }

  function member(object: Code, key: Code, optional = false): Code {
    const base = /^[\d"]/.test(object.text) ? `(${object.text})` : operand(object, Precedence.member);
    if (key.text.startsWith(".")) return atom(base + (optional && key.text[1] !== "#" ? "?" : "") + key.text);
    return atom(`${base}${optional ? "?." : ""}[${key.text}]`);
  }

  return {
    countsInPlace: !typescript,
    truth: vague,
    literal: (literal) =>
      typeof literal === "number"
        ? Number.isFinite(literal)
          ? number(literal)
          : binary(number(Math.sign(literal)), "/", number(0))
        : literal === undefined
          ? untyped(unary("void ", number(0)))
          : untyped(atom(JSON.stringify(literal))),
    variable(name, page) {
      if (!typescript || name === "undefined") return atom(name);
      const copy = page.fresh(name);
      page.write(`const ${copy}: any = ${name}!;`);
      return atom(copy);
    },
    integer: (code) => ({
      test: and(
        binary(unary("typeof ", code), "===", atom('"number"')),
        binary(binary(code, "|", number(0)), "===", code),
      ),
      whole: code,
    }),
    store: ([object, key, value]) => `${member(object, key).text} = ${value.text}`,
    declare: (name, code, mutable) => `${mutable ? "let" : "const"} ${name}${any} = ${code.text}`,
    assign: (variable, code) =>
      `${variable} = ${typescript ? `${untyped(code).text} as typeof ${variable}` : code.text}`,
    block: (label, repeats) => ({
      open: `${label}: ${repeats ? "for (;;) " : ""}{`,
      leave: `break ${label};`,
      close: "}",
    }),

    apply({ op, literal }, args, page) {
      const [a, b, c] = args;
      if (op === "&&" || op === "||") return binary(vague(a), op, b);
      if (/^[=!]==?$/.test(op) && vague(a) !== a) return binary(untyped(a), op, b);
      if (isBinary(op)) return binary(a.type === "boolean" ? untyped(a) : a, op, b.type === "boolean" ? untyped(b) : b);
      if (op.startsWith("Math.")) return builtIn(op, args);
      switch (op) {
        case "load":
          return member(vague(a), b, literal === "optional");
        case "select":
          return conditional(vague(a), b, c);
        case "copy":
          return a;
        case "convert":
          return convert(a, literal as ElementType);
        case "negate":
          return unary("-", a);
        case "plus":
          return unary("+", a);
        case "numeric":
          return unary("-", unary("-", a));
        case "!":
        case "~":
          return unary(op, vague(a));
        case "length":
          return member(a, atom(".length"));
        case "buffer":
          return member(a, atom(".buffer"), true);
        case "holds":
          return binary(
            atom(tag(operand(a, Precedence.member))),
            "===",
            atom(`"${TYPED_ARRAYS[/\w+/.exec(b.text)![0] as ElementType]}"`),
          );
        case "isView":
          return test("ArrayBuffer.isView", a);
        case "isArray":
          return test("Array.isArray", a);
        case "writable":
          return binary(test("ArrayBuffer.isView", a), "||", test("Object.isExtensible", a));
        case "apart":
          return call((apart ??= defineApart(page)), args, "boolean");
        case "unrelated":
          return and(binary(a, "!==", b), unary("!", test("Object.prototype.isPrototypeOf.call", a, b)));
        case "absent":
          return and(test("Array.isArray", a), unary("!", call(member(a, atom(".includes")).text, [b])));
      }
      throw new Error(`no JavaScript for ${op}`);
    },
  };
}
