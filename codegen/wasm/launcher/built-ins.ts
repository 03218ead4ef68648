/**
 * All that the launcher takes from the engine. Any script may have replaced a global or a method, so each is taken once, and
 * only if it is the engine's own. No other file of the launcher names a global, or calls a method of an array.
 */

/** A typed array of any kind, or a plain array. */
export type Elements = Float64Array;

export type MathFunction = (...operands: number[]) => number;

/** It is read by names that are strings, which no minifier renames. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
type Untyped = any;

export let realm: Untyped;
export let abs: MathFunction, ceil: MathFunction, max: MathFunction, min: MathFunction;
export let Float64: Float64ArrayConstructor;
export let isArray: (value: unknown) => boolean;
export let isExtensible: (value: unknown) => boolean;

/** These see a typed array as it is, whatever a subclass or a property of its own says. The kind is a name such as `Int8Array`. */
export let getKind: (this: unknown) => string | undefined;
export let getLength: (this: Elements) => number;
export let getBuffer: (this: Elements) => ArrayBuffer;
export let getByteOffset: (this: Elements) => number;
export let set: (this: Elements, source: Elements, index: number) => void;
export let TAG: typeof Symbol.toStringTag;

export let Table: WeakMapConstructor;
export let lookUp: WeakMap<object, number>["get"];
export let enter: WeakMap<object, number>["set"];

let call: unknown;

/** Throws unless a function is the engine's own, of that name. The text of a proxy or of a bound function has no name. */
export function native(value: Untyped, name: string): Untyped {
  const text = "" + value;
  // A regular expression would change `RegExp.$1`, which the code around may be about to read.
  const body = text.slice(text.indexOf("{") + 1, text.lastIndexOf("}")).trim();
  if (text.indexOf(name + "(") < 0 || body !== "[native code]") throw name;
  return value;
}

export function member(owner: Untyped, name: string): Untyped {
  return native(owner[name], name);
}

/** Throws if anything is missing, or has been replaced. */
export function takeBuiltIns(): void {
  realm = globalThis;
  const object: Untyped = {}.constructor;
  abs = member(realm.Math, "abs");
  ceil = member(realm.Math, "ceil");
  max = member(realm.Math, "max");
  min = member(realm.Math, "min");
  isArray = member([].constructor, "isArray");
  isExtensible = member(object, "isExtensible");

  Float64 = member(realm, "Float64Array");
  TAG = realm.Symbol.toStringTag;
  const typed = object.getPrototypeOf(Float64.prototype);
  // Engines differ in how they name a getter.
  const getter = (key: PropertyKey): Untyped => native(object.getOwnPropertyDescriptor(typed, key).get, "");
  getKind = getter(TAG);
  getLength = getter("length");
  getBuffer = getter("buffer");
  getByteOffset = getter("byteOffset");
  set = member(typed, "set");

  Table = member(realm, "WeakMap");
  lookUp = member(Table.prototype, "get");
  enter = member(Table.prototype, "set");
}

const types: Record<string, Float64ArrayConstructor> = {};

/** The class of a kind of typed array. Throws if that has been replaced. */
export function typeOf(kind: string): Float64ArrayConstructor {
  return (types[kind] ||= member(realm, kind));
}

/** The functions of `Math` that the file's nests call. */
export const maths: MathFunction[] = [];

/** Each run needs `call` as it is by then, and its original loop would use `Math` as it is. Throws if one has been replaced. */
export function refreshBuiltIns(names: readonly string[]): void {
  if (set.call !== call) call = member(set, "call");
  for (let k = 0; k < names.length; k++) {
    const current = realm.Math[names[k]];
    if (!current || current !== maths[k]) maths[k] = native(current, names[k]);
  }
}

export function mapped<From, To>(list: readonly From[], convert: (item: From, k: number) => To): To[] {
  const results: To[] = [];
  for (let k = 0; k < list.length; k++) results[k] = convert(list[k], k);
  return results;
}
