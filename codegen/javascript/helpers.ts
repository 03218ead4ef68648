/** The functions that fast paths call, for what takes more than an expression. A file gets only those that it needs. */

export type HelperName =
  "apart" | "apartFrom" | "apartFromRows" | "isNative" | "isBuiltIn" | "isStock" | "reserve" | "release";

export interface HelperContext {
  /** The variable that holds a built-in function, such as `Array.isArray`. */
  builtIn(path: string): string;
  helper(name: HelperName): string;
  /** A new variable at the top level. */
  variable(stem: string): string;
  /** A variable as an operand that TypeScript does not check. */
  untyped(name: string): string;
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
   * The same, given only the buffer of the first. Two typed arrays that start at the same offset with different fractions need no buffer to tell
   * them apart: only floats can be fractions, so elements of one size are then of one type.
   */
  apartFrom: {
    parameters: ["a", "b", "p"],
    body: ({ builtIn, helper }) => [
      `if (!p || !${builtIn("ArrayBuffer.isView")}(b)) return a !== b;`,
      `var x = a[0], y = b[0], floor = ${builtIn("Math.floor")};`,
      'var differ = typeof x === "number" && typeof y === "number" && x !== y && floor(x) < x && floor(y) < y;',
      "if (differ && a.byteOffset === b.byteOffset && a.byteLength / a.length === b.byteLength / b.length) return true;",
      `return ${helper("apart")}(a, b, p, b.buffer);`,
    ],
  },

  apartFromRows: {
    parameters: ["rows", "a", "most"],
    body: ({ builtIn, helper }) => [
      `if (!${builtIn("ArrayBuffer.isView")}(a)) return true;`,
      `if (!${builtIn("Array.isArray")}(rows) || rows.length > most) return false;`,
      `for (var k = 0, p = a.buffer; k < rows.length; k++) if (!${helper("apartFrom")}(a, rows[k], p)) return false;`,
      "return true;",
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

  /**
   * Makes room for a share of `most` elements, and an eighth more. Returns the old length; or -1, where the engine's own growth is as quick, where
   * the length is read-only, or where it is so great that the engine would take the array for a sparse one. JavaScriptCore does that from
   * 100,000 on, and is known by the `line` of its errors.
   */
  reserve: {
    parameters: ["a", "from", "most", "share"],
    body: ({ builtIn, untyped }) => [
      `if (!(share > 0 && ${builtIn("Array.isArray")}(a))) return -1;`,
      "var length = a.length, end = from + (share < 0.875 ? (most * share * 1.125) | 0 : most);",
      "if (!(from <= length && end > 2 * length + 64 && end <= 16777216)) return -1;",
      `if (end >= 100000) try { a.length = -1; } catch (error) { if ("line" in ${untyped("error")}) return -1; }`,
      "try { a.length = end; } catch (error) {}",
      "return a.length === end ? length : -1;",
    ],
  },

  release: {
    parameters: ["a", "length", "reach"],
    body: () => ["if (length >= 0) a.length = reach > length ? reach : length;"],
  },
};
