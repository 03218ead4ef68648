/** Makes one loop, as written and as rewritten, into two functions that can be run alone. */
import type * as ES from "estree";
import { walk } from "estree-walker";
import MagicString from "magic-string";
import { Source, type Span } from "../../src/diagnostic.js";
import { safeName } from "../../src/kernel.js";
import { type Site, sitesIn } from "../../src/site.js";
import { disguiseOf } from "../../src/read/javascript/disguises.js";
import { Script } from "../../src/read/javascript/lower.js";
import type { Method } from "../../src/read/javascript/methods.js";
import { isFunction, type LoopSite, parseProgram, spanOf } from "../../src/read/javascript/program.js";
import { type Binding, nameOf } from "../../src/read/javascript/scopes.js";
import type { KernelFile, KernelSite } from "../../src/read/loop-language/lower.js";
import { inferShapes, type Shape } from "./shapes.js";

/** What the code in a harness calls. */
export interface Hooks {
  /** At each test of a loop. */
  step(): void;
  /** When a guard has passed. */
  entered(): void;
  /** For the iterations of a pipeline that is a VLIW listing: from its inputs to its outputs. */
  simulate?(trips: number, ...inputs: unknown[]): unknown[];
}

/** Returns the variables that it leaves. */
export type Runner = (inputs: Record<string, unknown>, hooks: Hooks) => unknown;

export interface Harness {
  readonly shapes: ReadonlyMap<string, Shape>;
  readonly original: Runner;
  readonly pipelined: Runner;
}

/** The text of a loop in JavaScript. */
export interface Versions {
  readonly original: string;
  readonly pipelined: string;
  /** Those that the fast path has inlined. */
  readonly methods: readonly Method[];
}

/** What a loop takes from around it. */
interface Environment {
  readonly variables: readonly string[];
  /** Those of them that are read after it. */
  readonly kept: readonly string[];
  /** The functions that it calls. Each list is a scope, inside those before it, since two may have one name. */
  readonly scopes: readonly (readonly string[])[];
  /** By the name that is called: the function that the fast path takes it for. */
  readonly guesses: ReadonlyMap<string, string>;
}

const INPUTS = "$loopshift_inputs";
export const HOOKS = "$loopshift_hooks";
const EQUIP = "$loopshift_equip";
const STEP = `${HOOKS}.step`;

export function buildHarness(code: Script | KernelFile, site: Site, versions: Versions): Harness {
  const isScript = code instanceof Script;
  const { variables, kept, scopes, guesses } = isScript
    ? aroundScript(code, code.own(site), versions.methods)
    : aroundKernel(code, code.own(site));

  const isCall = isScript && code.own(site).node.type === "CallExpression";
  const asFunction = (loop: string): { ast: ES.Program; run: Runner } => {
    const functions = Array.from(guesses, ([name, guess]) => `${name}: ${guess}`);
    const renewed = variables.filter((name) => guesses.has(name));
    const statements = isCall ? `const $result = ${loop.replace(/^;/, "")}` : loop;
    const inner = `${EQUIP}(${INPUTS}, { ${functions.join()} });\n({ ${renewed.join()} } = ${INPUTS});\n${statements}\nreturn { ${[...kept, ...(isCall ? ["$result"] : [])].join()} };`;
    const body = scopes.reduceRight((text, definitions) => `{ ${definitions.join("\n")}\n${text} }`, inner);
    const text = withPublicFields(`var { ${variables.join()} } = ${INPUTS};\n${body}`);
    const { ast } = parseProgram(new Source(text, code.source.file), isScript && code.program.typescript ? "ts" : "js");
    const run = new Function(INPUTS, HOOKS, EQUIP, instrument(ast, text));
    return { ast, run: (inputs, hooks) => run.call(inputs.this, inputs, hooks, equip) };
  };

  const original = asFunction(versions.original);
  const shapes = inferShapes(original.ast, guesses);
  return {
    shapes: new Map([...variables, "this"].map((name) => [name, shapes.field(name)])),
    original: original.run,
    pipelined: asFunction(versions.pipelined).run,
  };
}

/** A generated object has a stand-in for each function of it that is called. This puts the real ones in their place. */
function equip(value: unknown, methods: Readonly<Record<string, unknown>>): void {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value) || Object.keys(methods).length === 0)
    return;
  for (const [key, inner] of Object.entries(value)) {
    if (typeof inner === "function" && Object.hasOwn(methods, key)) Reflect.set(value, key, methods[key]);
    else equip(inner, methods);
  }
}

function aroundKernel(file: KernelFile, site: KernelSite): Environment {
  const { arrays, scalars } = file.kernel;
  const names = new Set([...arrays.keys(), ...scalars.keys()]);
  for (let { outer } = site; outer; outer = outer.outer) names.add(outer.statement.counter);
  const kept = [...scalars.keys()].filter((scalar) => file.escapes(scalar, site.statement));
  return { variables: [...names].map(safeName), kept: kept.map(safeName), scopes: [], guesses: new Map() };
}

function aroundScript(script: Script, site: LoopSite, methods: readonly Method[]): Environment {
  const { scopes, program } = script;
  const variables = new Set<Binding>();
  const definitions = new Map<Binding, string>();
  const pending: ES.Node[] = [...(site.members ?? [site]), ...methods].map(({ node }) => node);
  const guesses = new Map<string, string>();
  for (const [name, guess] of sitesIn(site).flatMap((each) => [...script.guessesIn(script.own(each))])) {
    if (!("capture" in guess)) {
      guesses.set(name, program.source.text.slice(spanOf(guess).start, spanOf(guess).end));
      pending.push(guess);
    } else if (methods.includes(guess)) guesses.set(name, guess.capture);
  }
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

  const byScope = new Map<number, string[]>();
  for (const [binding, text] of definitions) {
    const start = typeof binding === "string" ? 0 : spanOf(binding.scope.block).start;
    byScope.set(start, [...(byScope.get(start) ?? []), `const ${nameOf(binding)} = ${text};`]);
  }
  for (const { node, block, capture } of methods) {
    const text = program.source.text.slice(spanOf(node).start, spanOf(node).end);
    const isShorthand = node.type === "FunctionExpression" && !text.startsWith("function");
    const { start } = spanOf(block);
    byScope.set(start, [...(byScope.get(start) ?? []), `const ${capture} = ${isShorthand ? "function " : ""}${text};`]);
  }
  const iteration = iterationOf(site);
  const isInIteration = (node: ES.Node): boolean =>
    iteration.start <= spanOf(node).start && spanOf(node).end <= iteration.end;
  return {
    variables: [...variables].map(nameOf),
    kept: [...variables]
      .filter((each) => typeof each === "string" || scopes.isReadElsewhere(site, each, isInIteration))
      .map(nameOf),
    scopes: [...byScope].sort(([a], [b]) => a - b).map(([, declarations]) => declarations),
    guesses,
  };
}

/** The text that runs in each iteration. The rest of a loop's head runs again when the loop is next reached. */
function iterationOf({ node, span, members }: LoopSite): Span {
  if (members) return span;
  if (node.type === "CallExpression") return spanOf(disguiseOf(node)?.callback ?? node);
  const once = node.type === "ForOfStatement" ? node.right : node.type === "ForStatement" && node.init;
  return once ? { start: spanOf(once).end, end: span.end } : span;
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
