/** The types of C, and its rules of conversion. `int` has 32 bits. */
import { BITS, isFloat, isUnsigned, type Scalar } from "../../ir/scalars.js";
import type { Expression } from "./syntax.js";

export type CType = {
  /** As a declaration would have it before the name, with its qualifiers. Undefined where part of it would follow the name. */
  readonly spelling?: string;
  readonly isConst?: boolean;
} & (
  | {
      readonly kind: "scalar";
      readonly scalar: Scalar;
      readonly isBool?: boolean;
      /** For `long` and plain `char`: the condition under which they are what we take them for. */
      readonly requires?: string;
    }
  | { readonly kind: "pointer"; readonly target: CType; readonly isRestrict?: boolean }
  | { readonly kind: "array"; readonly target: CType; readonly length?: Expression }
  /** The fields are filled in when its definition is met. */
  | { readonly kind: "struct"; readonly fields: Map<string, CType> }
  | { readonly kind: "function"; readonly target: CType }
  | { readonly kind: "void" }
  /** `what` completes "it uses …". */
  | { readonly kind: "unknown"; readonly what: string; readonly isUndeclared?: boolean }
);

export type ScalarType = Extract<CType, { kind: "scalar" }>;

export function scalarType(scalar: Scalar): ScalarType {
  return { kind: "scalar", scalar };
}

export const INT = scalarType("int32");
export const LONG_IS_WIDE = "sizeof(long) == 8";

export function unknownType(what: string): CType {
  return { kind: "unknown", what };
}

/** The type that keywords such as `unsigned long` give. */
export function basicType(words: readonly string[]): CType {
  const spelling = words.join(" ");
  const has = (word: string): boolean => words.includes(word);
  const longs = words.filter((word) => word === "long").length;
  if (has("void")) return { kind: "void", spelling };
  if (has("double") && longs > 0) return unknownType("long double");
  if (has("double") || has("float")) return { ...scalarType(has("float") ? "float32" : "float64"), spelling };
  if (has("_Bool")) return { ...scalarType("uint8"), isBool: true, spelling };
  const bits = has("char") ? 8 : has("short") ? 16 : longs > 0 ? 64 : 32;
  const requires = longs === 1 ? LONG_IS_WIDE : spelling === "char" ? "(char)-1 < 0" : undefined;
  return { ...scalarType(`${has("unsigned") ? "u" : ""}int${bits}`), spelling, requires };
}

export function pointerTo(target: CType): CType {
  const spelling = target.spelling && `${target.spelling}${target.spelling.endsWith("*") ? "" : " "}*`;
  return { kind: "pointer", target, spelling };
}

export function asConst(type: CType): CType {
  if (type.isConst) return type;
  if (type.kind === "array") return { ...type, target: asConst(type.target), spelling: undefined };
  const spelling = type.spelling && (type.spelling.endsWith("*") ? `${type.spelling}const` : `const ${type.spelling}`);
  return { ...type, isConst: true, spelling };
}

/** An array stands for a pointer to its first element. */
export function decay(type: CType): CType {
  return type.kind === "array" ? pointerTo(type.target) : type;
}

/** What is left of an array of arrays. */
export function elementOf(type: CType): CType {
  return type.kind === "array" ? elementOf(type.target) : type;
}

export function promote(type: CType): CType {
  if (type.kind !== "scalar") return type;
  return BITS[type.scalar] < 32 ? INT : { ...scalarType(type.scalar), requires: type.requires };
}

/** The usual arithmetic conversions. */
export function commonType(left: CType, right: CType): CType {
  const [a, b] = [promote(left), promote(right)];
  if (b.kind === "pointer" && elementOf(b.target).isConst) return b;
  if (a.kind !== "scalar" || b.kind !== "scalar") return a.kind === "scalar" ? b : a;
  const rank = ({ scalar, requires }: ScalarType): number =>
    (isFloat(scalar) ? 100 : 0) + BITS[scalar] + (isUnsigned(scalar) ? 2 : 0) + (requires ? 0 : 1);
  return rank(a) >= rank(b) ? a : b;
}

/** Whether a pointer to one may stand for a pointer to the other. */
export function isAlike(a: CType, b: CType): boolean {
  if (a.kind === "scalar" && b.kind === "scalar") return a.scalar === b.scalar && a.requires === b.requires;
  if (a.kind === "struct" && b.kind === "struct") return a.fields === b.fields;
  return a.kind === "pointer" && b.kind === "pointer" && isAlike(a.target, b.target);
}
