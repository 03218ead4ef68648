/** The functions that guards call, for inquiries that take more than an expression. A file gets only those that it needs. */

export type HelperName = "apart" | "isBuiltIn" | "isStock";

export interface HelperContext {
  /** How to reach a built-in. */
  global(name: string): string;
  helper(name: HelperName): string;
  /** A new variable at the top level. */
  variable(stem: string): string;
}

interface Helper {
  readonly parameters: readonly string[];
  body(context: HelperContext): string[];
}

export const HELPERS: Record<HelperName, Helper> = {
  /**
   * Whether two arrays, given with their buffers, share no element. A plain array has no buffer. Two SharedArrayBuffer
   * objects can be the same memory, so for them only the offsets count.
   */
  apart: {
    parameters: ["a", "b", "p", "q"],
    body: ({ global }) => [
      "if (!p || !q) return a !== b;",
      `if (p !== q && p instanceof ${global("ArrayBuffer")}) return true;`,
      "return a.byteOffset + a.byteLength <= b.byteOffset || b.byteOffset + b.byteLength <= a.byteOffset;",
    ],
  },

  /** A built-in may have been replaced before our code was loaded, so only its text tells. That is slow, and is remembered. */
  isBuiltIn: {
    parameters: ["f", "name"],
    body({ global, variable }) {
      const known = variable("builtIns_");
      return [
        `if ((${known} || (${known} = new ${global("WeakMap")}())).get(f) === name) return true;`,
        'if (typeof f !== "function" || f.name !== name) return false;',
        `return /^function \\w+\\(\\) \\{\\s*\\[native code]\\s*\\}$/.test(${global("Function")}.prototype.toString.call(f)) && ${known}.set(f, name);`,
      ];
    },
  },

  /** An iterator gives `undefined` for a hole, as an index does. The other methods skip it. */
  isStock: {
    parameters: ["a", "method"],
    body({ global, helper }) {
      const [isBuiltIn, Symbol] = [helper("isBuiltIn"), global("Symbol")];
      return [
        `const kind = a[${Symbol}.toStringTag], own = a.constructor;`,
        `if (!${isBuiltIn}(own, kind || "Array") || own[${Symbol}.species] !== own) return false;`,
        `if (${global("Object")}.getPrototypeOf(a) !== own.prototype) return false;`,
        `if (method !== "values") return ${isBuiltIn}(a[method], method) && (kind ? a[method] !== ${global("Array")}.prototype[method] : a[method] === ${global("Array")}.prototype[method] && ${isBuiltIn}(a.includes, "includes") && !a.includes(void 0));`,
        `return ${isBuiltIn}(a[${Symbol}.iterator], method) && ${isBuiltIn}(a[${Symbol}.iterator]().next, "next");`,
      ];
    },
  },
};
