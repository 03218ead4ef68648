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
export let kindOf: (value: unknown) => string | undefined;
export let lengthOf: (array: Elements) => number;
export let bufferOf: (array: Elements) => ArrayBuffer;
export let byteOffsetOf: (array: Elements) => number;
export let set: (target: Elements, source: Elements, index: number) => void;
export let TAG: typeof Symbol.toStringTag;

export let Table: WeakMapConstructor;
export let lookUp: (table: WeakMap<object, number>, key: object) => number | undefined;
export let enter: (table: WeakMap<object, number>, key: object, value: number) => void;

/** Throws unless a function is the engine's own, of that name. The text of a proxy or of a bound function has no name. */
export function native(value: Untyped, name: string): Untyped {
  const text = "" + value;
  if (text.indexOf(name + "(") < 0 || !/\{\s*\[native code]\s*\}\s*$/.test(text)) throw name;
  return value;
}

export function member(owner: Untyped, name: string): Untyped {
  return native(owner[name], name);
}

/** Throws if anything is missing, or has been replaced. */
export function takeBuiltIns(): void {
  realm = globalThis;
  const object: Untyped = {}.constructor;
  const call = member(native, "call");
  member(call, "bind");
  /** A method as a function of its receiver, which a later change to `call` does not reach. */
  const uncurried = (method: unknown): Untyped => call.bind(method);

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
  const getter = (key: PropertyKey): Untyped => uncurried(native(object.getOwnPropertyDescriptor(typed, key).get, ""));
  kindOf = getter(TAG);
  lengthOf = getter("length");
  bufferOf = getter("buffer");
  byteOffsetOf = getter("byteOffset");
  set = uncurried(member(typed, "set"));

  Table = member(realm, "WeakMap");
  lookUp = uncurried(member(Table.prototype, "get"));
  enter = uncurried(member(Table.prototype, "set"));
}

const types: Record<string, Float64ArrayConstructor> = {};

/** The class of a kind of typed array. Throws if that has been replaced. */
export function typeOf(kind: string): Float64ArrayConstructor {
  return (types[kind] ||= member(realm, kind));
}

/** The functions of `Math` that the file's nests call. */
export const maths: MathFunction[] = [];

/** The original loop would call whatever `Math` has now, so this looks on each run. Throws if one has been replaced. */
export function takeMaths(names: readonly string[]): void {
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
