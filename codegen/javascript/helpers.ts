/** The functions that guards call, for inquiries that take more than an expression. A file gets only those that it needs. */

export type HelperName = "apart" | "isNative" | "isBuiltIn" | "isStock";

export interface HelperContext {
  /** The variable that holds a built-in function, such as `Array.isArray`. */
  builtIn(path: string): string;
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
    body: ({ builtIn }) => [
      "if (!p || !q) return a !== b;",
      `if (p !== q && p instanceof ${builtIn("ArrayBuffer")}) return true;`,
      "return a.byteOffset + a.byteLength <= b.byteOffset || b.byteOffset + b.byteLength <= a.byteOffset;",
    ],
  },

  /**
   * A built-in may have been replaced before our code was loaded, so only its text tells. A regular expression would change
   * `RegExp.$1`, which the code around may be about to read.
   */
  isNative: {
    parameters: ["f", "name"],
    body: ({ helper }) => [
      'if (typeof f !== "function" || f.name !== name) return false;',
      `var text = ${helper("isNative")}.toString.call(f).split("\\n").join("").split(" ").join("");`,
      'return text === "function" + name + "(){[nativecode]}";',
    ],
  },

  /** The same, for each run of a guard. Getting the text is slow, so the answer is remembered. */
  isBuiltIn: {
    parameters: ["f", "name"],
    body({ builtIn, helper, variable }) {
      const known = variable("builtIns_");
      return [
        `if ((${known} || (${known} = new ${builtIn("WeakMap")}())).get(f) === name) return true;`,
        `return ${helper("isNative")}(f, name) && ${known}.set(f, name);`,
      ];
    },
  },

  /** An iterator gives `undefined` for a hole, as an index does. The other methods skip it. */
  isStock: {
    parameters: ["a", "method"],
    body({ builtIn, helper }) {
      const [isBuiltIn, Symbol] = [helper("isBuiltIn"), builtIn("Symbol")];
      return [
        `var kind = a[${Symbol}.toStringTag], own = a.constructor;`,
        `if (!${isBuiltIn}(own, kind || "Array") || own[${Symbol}.species] !== own) return false;`,
        `if (a !== own.prototype && ${builtIn("Object.getPrototypeOf")}(a) !== own.prototype) return false;`,
        `if (method !== "values") return ${isBuiltIn}(a[method], method) && (kind ? a[method] !== [][method] : a[method] === [][method] && !${builtIn("Array.prototype.includes")}.call(a, void 0));`,
        `return ${isBuiltIn}(a[${Symbol}.iterator], method) && ${isBuiltIn}(a[${Symbol}.iterator]().next, "next");`,
      ];
    },
  },
};
