/** Cuts one loop out of its file, as written and as rewritten, and makes each a function that can be run alone. */
import type * as ES from "estree";
import { walk } from "estree-walker";
import MagicString from "magic-string";
import { splice } from "../../codegen/splice.js";
import { Source } from "../../src/diagnostic.js";
import { isFunction, parseProgram, spanOf } from "../../src/read/javascript/program.js";
import { type Binding, nameOf } from "../../src/read/javascript/scopes.js";
import type { CodeInput } from "../input.js";
import type { Rewrite } from "../rewrite.js";
import { inferShapes, type Shape } from "./shapes.js";

/** What the code in a harness calls. */
export interface Hooks {
  /** At each test of a loop. */
  step(): void;
  /** When a guard has passed. */
  entered(): void;
  /** For the iterations of a pipeline that is a VLIW listing. */
  simulate?(trips: number, registers: Record<string, unknown>): Record<string, unknown>;
}

/** Returns the variables that it leaves. */
export type Runner = (inputs: Record<string, unknown>, hooks: Hooks) => unknown;

export interface Harness {
  readonly shapes: ReadonlyMap<string, Shape>;
  readonly original: Runner;
  readonly pipelined: Runner;
}

const [INPUTS, HOOKS] = ["$loopshift_inputs", "$loopshift_hooks"];
const [STEP, ENTERED] = [`${HOOKS}.step`, `${HOOKS}.entered`];
export const SIMULATE = `${HOOKS}.simulate`;

/** `rewrites` are those of one loop and of the loops inside it. */
export function buildHarness(input: CodeInput, rewrites: readonly Rewrite[]): Harness {
  const { program, scopes } = input;
  const { text } = program.source;
  const [{ loop, site }] = rewrites;
  const { variables, definitions } = freeNames(input, site.node);
  const names = variables.map(nameOf);
  const kept = variables.filter((each) => typeof each === "string" || scopes.escapes(site, each)).map(nameOf);

  const asFunction = (code: string): { ast: ES.Program; run: Runner } => {
    const body = `var { ${names.join()} } = ${INPUTS};\n${definitions.join("\n")}\n${code}\nreturn { ${kept.join()} };${"}".repeat(definitions.filter((line) => line.startsWith("{")).length)}`;
    const { ast, source } = parseProgram(
      new Source(withPublicFields(body), input.source.file),
      program.typescript ? "ts" : "js",
    );
    const run = new Function(INPUTS, HOOKS, instrument(ast, source.text));
    return { ast, run: (inputs, hooks) => run.call(inputs.this, inputs, hooks) };
  };

  const watched = rewrites.map((rewrite) => ({
    ...rewrite,
    lines: rewrite.lines.map((line) => (line.text === "// prologue" ? { ...line, text: `${ENTERED}();` } : line)),
  }));
  const { code } = splice(program.source, watched);
  const original = asFunction(text.slice(loop.start, loop.end));
  const pipelined = asFunction(code.slice(loop.start, code.length - (text.length - loop.end)));
  const shapes = inferShapes(original.ast);
  return {
    shapes: new Map([...names, "this"].map((name) => [name, shapes.field(name)])),
    original: original.run,
    pipelined: pipelined.run,
  };
}

/** What a loop takes from around it: the functions that it calls, as declarations, and its other variables. */
function freeNames({ scopes, program }: CodeInput, loop: ES.Node): { variables: Binding[]; definitions: string[] } {
  const variables = new Set<Binding>();
  const definitions = new Map<Binding, string>();
  const pending = [loop];
  for (const piece of pending) {
    for (const binding of scopes.freeIn(piece)) {
      if (definitions.has(binding) || (typeof binding === "string" && binding in globalThis)) continue;
      const definition = scopes.definition(binding);
      const ofMath =
        definition?.type === "MemberExpression" && "name" in definition.object && definition.object.name === "Math";
      if (ofMath) definitions.set(binding, `Math.${(definition.property as ES.Identifier).name}`);
      else if (definition && isFunction(definition) && !variables.has(binding)) {
        definitions.set(binding, program.source.text.slice(spanOf(definition).start, spanOf(definition).end));
        pending.push(definition);
      } else variables.add(binding);
    }
  }
  // Two functions may have one name, so each scope opens a block inside those of the scopes around it.
  const scopeStart = (binding: Binding): number =>
    typeof binding === "string" ? 0 : spanOf(binding.scope.block).start;
  const declarations = [...definitions]
    .sort(([a], [b]) => scopeStart(a) - scopeStart(b))
    .map(([binding, code], k, all) => {
      const opens = k === 0 || scopeStart(all[k - 1][0]) !== scopeStart(binding);
      return `${opens ? "{ " : ""}const ${nameOf(binding)} = ${code};`;
    });
  return { variables: [...variables], definitions: declarations };
}

/** Plain JavaScript that counts the steps of its loops, so that one that never ends can be stopped. */
function instrument(ast: ES.Program, text: string): string {
  const code = new MagicString(text);
  walk(ast, {
    enter(node) {
      const type: string = node.type;
      const { start, end } = spanOf(node);
      const inner = "expression" in node && typeof node.expression === "object" ? spanOf(node.expression) : undefined;
      const [first, second] = isFunction(node) ? node.params : [];
      if (first?.type === "Identifier" && first.name === "this")
        code.remove(spanOf(first).start, second ? spanOf(second).start : spanOf(first).end);
      if (/^(For|While|DoWhile)Statement$/.test(type)) {
        const { test, body } = node as ES.ForStatement;
        if (test) code.appendLeft(spanOf(test).start, `${STEP}(), `);
        else code.appendLeft(spanOf(body).start, `{ ${STEP}(); `).prependRight(spanOf(body).end, "}");
      } else if (type.startsWith("TS") && inner) {
        code.remove(start, inner.start).remove(inner.end, end).appendLeft(start, "(").prependRight(end, ")");
      } else if (type.startsWith("TS")) {
        code.remove(/[?!]/.test(text[start - 1]) ? start - 1 : start, end);
        this.skip();
      }
    },
  });
  return code.toString();
}

/** A private field cannot be named outside its class, so `this.#state` becomes `this.$state`. */
export function withPublicFields(code: string): string {
  return code.replaceAll(".#", ".$");
}
