/**
 * The *link* tells a fast path that it may use what stands at the top level of its file. Names cannot tell that: a function
 * may be turned into text and run in another scope, where the same names, or what a minifier has made of them, mean something
 * else or nothing.
 *
 * So the link is a function whose text holds a key that no other file has. It is hoisted, and so can be called before the end of
 * the file has run. Its first call takes the built-ins that the fast paths need, and sets its property `key`: to the key, unless
 * one of them is missing or is not the engine's own.
 *
 * It also puts a new function in its own place. A minifier then cannot fold the test that the link is a function. It must remain
 * one, since tools that keep the names of functions set its `name` where it is declared, which may be after it has run.
 */
import type { Line } from "../text/dialect.js";

export interface Link {
  readonly name: string;
  readonly key: string;
}

/** The names in a script have its fingerprint too, so the key must be more than that. */
export function keyOf(fingerprint: string): string {
  return `file ${fingerprint}`;
}

export const untyped = (name: string, typescript: boolean): string => (typescript ? `(${name} as any)` : name);

/** The statements of a guard. Only the link has the key just once: a function with a guard has it twice or more. */
export function printLinkTest({ name, key }: Link, typescript: boolean, leave: string): string[] {
  const link = untyped(name, typescript);
  return [
    `if (typeof ${link} !== "function") ${leave}`,
    `if (${link}.key !== "${key}" && (${link}.key || ("" + ${link}).split("${key}").length !== 2 || !${link}())) ${leave}`,
  ];
}

/** `builtIns` are paths such as `Array.isArray`, each with the variable that is to hold the function, if any. */
export function printLink(
  { name, key }: Link,
  builtIns: ReadonlyMap<string, string | undefined>,
  isNative: () => string,
  typescript: boolean,
): Line[] {
  const link = untyped(name, typescript);
  const tests = Array.from(builtIns, ([path, variable]) => {
    const value = `${variable ? `${variable} = ` : ""}${untyped("globalThis", typescript)}.${path}`;
    return { text: `if (!${isNative()}(${value}, "${path.split(".").at(-1)}")) return;`, depth: 2 };
  });
  return [
    {
      text: "// loopshift: lets the fast paths of this file run, unless a built-in that they need has been replaced",
      depth: 0,
    },
    { text: `function ${name}()${typescript ? ": any" : ""} {`, depth: 0 },
    { text: "try {", depth: 1 },
    { text: `${link} = function () {};`, depth: 2 },
    { text: `${link}.key = "none";`, depth: 2 },
    ...tests,
    { text: `return (${link}.key = "${key}");`, depth: 2 },
    { text: "} catch (error) {}", depth: 1 },
    { text: "}", depth: 0 },
  ];
}
