/** JavaScript and TypeScript as code for the compiler: lowers a loop, with those inside it, to a routine. */
import type * as ES from "estree";
import { walk } from "estree-walker";
import { memoized } from "../../collections.js";
import type { Source } from "../../diagnostic.js";
import type { Grain } from "../../ir/builder.js";
import { instructionsIn, isAccess, type Routine, type Value } from "../../ir/ir.js";
import { attempt, Refusal } from "../../ir/refusal.js";
import { sitesIn } from "../../site.js";
import { Code } from "../code.js";
import { evaluate } from "./declarations.js";
import { disguiseOf, lowerCallbackLoop, lowerForOf } from "./disguises.js";
import { Lowering, refusal } from "./lowering.js";
import { type Method, Methods } from "./methods.js";
import { OtherCompilers } from "./other-compilers.js";
import { isFunction, type LoopNode, type LoopSite, type Program, spanOf } from "./program.js";
import { Scopes } from "./scopes.js";
import { type Counted, counted, lowerInnerLoop, lowerIterations } from "./statements.js";
import { statementBefore } from "./surroundings.js";
import { ValueFlow } from "./value-flow.js";
import { wrapperFor } from "./wrapping.js";

/** Gives the module that a file imports, if it may be looked into. */
export type ImportReader = (specifier: string, importer: string) => Program | undefined;

export class Script extends Code<LoopSite> {
  readonly language = "javascript";
  readonly source: Source;
  #sites?: readonly LoopSite[];
  /** What surveying a nest has given, until it is asked for. */
  readonly #surveyed = new Map<LoopSite, Routine | Refusal>();
  readonly #quotedKeys = new WeakMap<LoopSite, Set<string>>();
  /** By the node of a `for`: the loops that it stands in a row with, and its place among them. */
  #rows?: ReadonlyMap<ES.Node, Place>;
  #scopes?: Scopes;
  #methods?: Methods;
  #flow?: ValueFlow;
  readonly #otherCompilers: OtherCompilers;
  #callbacks?: readonly LoopSite[];
  readonly #imports = new Map<string, Scopes | undefined>();

  constructor(
    readonly program: Program,
    private readonly readImport?: ImportReader,
  ) {
    super();
    this.source = program.source;
    this.#otherCompilers = new OtherCompilers(program);
  }

  /** A file without loops never needs them. */
  get scopes(): Scopes {
    return (this.#scopes ??= new Scopes(this.program));
  }

  get methods(): Methods {
    return (this.#methods ??= new Methods(this.program, this.prefix));
  }

  get flow(): ValueFlow {
    return (this.#flow ??= new ValueFlow(this.scopes));
  }

  get sites(): readonly LoopSite[] {
    if (!this.#sites) for (const site of this.program.loops) if (!site.outer) this.#survey(site);
    return (this.#sites = this.program.loops);
  }

  /** Finds the loops that the calls in a nest bring into it. */
  #survey(site: LoopSite): void {
    if (!sitesIn(site).some((each) => this.own(each).hasCalls && each.pragma !== "done")) return;
    const routine = attempt(site.span, () => this.#lower(new Lowering(this, site, "operation", true), true));
    this.#surveyed.set(site, routine);
    if (routine instanceof Refusal) for (const inner of site.inner) if (!inner.copyOf) this.#survey(inner);
  }

  override get callbacks(): readonly LoopSite[] {
    return (this.#callbacks ??= this.program.callbacks.filter(
      ({ node }) => node.type === "CallExpression" && disguiseOf(node),
    ));
  }

  /** The top level of a script is the global scope, which it shares with other scripts. */
  override get prefix(): string {
    return this.program.isModule ? super.prefix : `${super.prefix}${this.fingerprint}_`;
  }

  /** The keys that lowering a loop has met in quotes, as in `o["key"]`. */
  quotedKeys(site: LoopSite): Set<string> {
    const keys = this.#quotedKeys.get(site) ?? new Set();
    this.#quotedKeys.set(site, keys);
    return keys;
  }

  /** The guesses that lowering a loop has made, by the name that is called: a method, or what names a function. */
  readonly guessesIn = memoized<LoopSite, Map<string, Method | ES.Node>>(() => new Map());

  /** The variable that holds the array of a loop in disguise. */
  operandName({ span }: LoopSite): string {
    return `${this.prefix}array_at${span.end}`;
  }

  imported(specifier: string, { program }: Scopes): Scopes | undefined {
    const key = JSON.stringify([program.source.file, specifier]);
    if (!this.#imports.has(key)) {
      const module = this.readImport?.(specifier, program.source.file);
      this.#imports.set(key, module && new Scopes(module));
    }
    return this.#imports.get(key);
  }

  lower(site: LoopSite, grain: Grain, comesFirst: boolean): Routine {
    if (site.copyOf) throw new Refusal("it is in a function that has been inlined", site.span, "write it in the loop");
    const surveyed = grain === "operation" && comesFirst ? this.#surveyed.get(site) : undefined;
    if (surveyed instanceof Refusal) throw surveyed;
    if (surveyed) this.#surveyed.delete(site);
    return surveyed ?? this.#lower(new Lowering(this, site, grain), comesFirst);
  }

  #lower(lowering: Lowering, comesFirst: boolean): Routine {
    const { scopes } = this;
    const { site, builder } = lowering;
    const { node, members } = site;
    this.#otherCompilers.refuseIfRead(site);
    const hazard = scopes.hazard(site);
    if (hazard)
      throw refusal(`${hazard}, so its names may mean anything`, node, "move the loop to a function of its own");

    const disguise = node.type === "CallExpression" && disguiseOf(node);
    const results: Value[] = [];
    builder.routine.finishes = true;
    if (members) {
      builder.once(site.span, () => members.forEach((each) => lowerInnerLoop(lowering, each.node as LoopNode)));
    } else if (node.type === "CallExpression") {
      if (!disguise) throw new Error("the call is no loop");
      wrapperFor(node, this.program);
      results.push(lowerCallbackLoop(lowering, node, disguise));
    } else if (node.type === "ForOfStatement") {
      lowerForOf(lowering, node, site);
    } else {
      builder.routine.finishes = false;
      lowerCounted(lowering, counted(node), comesFirst);
    }
    const routine = builder.finish(results);
    noteGlobalObject(scopes, site, routine);
    return routine;
  }

  override siblingsOf(site: LoopSite, most = Infinity): LoopSite[] {
    const place = !site.copyOf && (this.#rows ??= rowsOf(this.sites)).get(site.node);
    return place ? place.row.slice(place.index, place.index + most) : [site];
  }

  uses(name: string): boolean {
    return this.program.names.has(name);
  }

  annotation(): object {
    return {};
  }
}

interface Place {
  readonly row: LoopSite[];
  readonly index: number;
}

function rowsOf(sites: readonly LoopSite[]): Map<ES.Node, Place> {
  const places = new Map<ES.Node, Place>();
  for (const site of sites) {
    const parent = site.ancestors.at(-1)?.type;
    if (site.node.type !== "ForStatement" || (parent !== "BlockStatement" && parent !== "Program")) continue;
    const previous = statementBefore(site);
    const row = (previous && places.get(previous)?.row) ?? [];
    places.set(site.node, { row, index: row.push(site) - 1 });
  }
  return places;
}

function lowerCounted(lowering: Lowering, node: Counted, comesFirst: boolean): void {
  if (node.type === "ForStatement" && node.init) {
    const isPlain = checkInitializer(node.init);
    if (isPlain && comesFirst) assumeInitialValues(lowering, node.init);
  }
  lowerIterations(lowering, node, node.type === "DoWhileStatement");
  // The counter is moved out of the head, so all iterations of the original then share it.
  const capture = node.type === "ForStatement" && lowering.scopes.captureOfCounter(node);
  if (capture) throw refusal("a function in it captures its counter", capture, "capture a copy of the counter");
}

/** Refuses an initialiser that cannot be moved out of the loop's head. Returns whether it has no effects but its own. */
function checkInitializer(init: ES.VariableDeclaration | ES.Expression): boolean {
  const fix = "declare that before the loop";
  if (init.type === "VariableDeclaration" && init.kind.endsWith("using"))
    throw refusal("it declares a resource", init, fix);
  let isPlain = true;
  walk(init, {
    enter(node) {
      if (isFunction(node) || node.type === "ClassExpression")
        throw refusal("its initialiser makes a function, which may capture the counter", node, fix);
      if (node !== init && /^(Assignment|Update|Call|New|Yield|Await|TaggedTemplate)Expression$/.test(node.type))
        isPlain = false;
    },
  });
  return isPlain;
}

/** A counter that starts at a constant needs no check. */
function assumeInitialValues({ scopes, builder, site }: Lowering, init: ES.VariableDeclaration | ES.Expression): void {
  const settings: (readonly [ES.Pattern, ES.Expression | null | undefined])[] = [];
  if (init.type === "VariableDeclaration")
    settings.push(...init.declarations.map(({ id, init }) => [id, init] as const));
  if (init.type === "AssignmentExpression" && init.operator === "=") settings.push([init.left, init.right]);
  if (settings.some(([target]) => target.type !== "Identifier")) return;

  for (const [target, source] of settings) {
    const binding = scopes.binding(target as ES.Identifier);
    const value = source ? evaluate(scopes, source) : undefined;
    const isPlain = typeof binding !== "string" && !scopes.hasAlias(site, binding);
    if (isPlain && value !== undefined) builder.write(binding, builder.constant(value), spanOf(target));
    else builder.release(binding);
  }
}

/** A top-level variable may also be a property: of the global object, or of the module's own namespace. */
function noteGlobalObject(scopes: Scopes, site: LoopSite, routine: Routine): void {
  const instructions = instructionsIn(routine.body);
  const read = new Set(instructions.filter(({ op }) => op === "read").map(({ name }) => name));
  const assigned = new Set(routine.root.phis.map(({ name }) => name));
  const isExposed = (name: string | undefined): boolean =>
    name !== undefined && scopes.isProperty(scopes.lookUp(site, name));
  routine.exposed = { reads: [...read].some(isExposed), writes: [...assigned].some(isExposed) };
  for (const { op, args, origin } of instructions.filter(isAccess)) {
    const { name } = args[1];
    if (args[1].op !== "field" || name === undefined) continue;
    const conflicts = assigned.has(name) || (op === "store" && read.has(name));
    if (!conflicts || !scopes.isTopLevel(scopes.lookUp(site, name))) continue;
    const cause = `${name} is both a top-level variable and a property, and they may be one`;
    throw new Refusal(cause, origin.span, "rename one of them");
  }
}
