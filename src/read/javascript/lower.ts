/** JavaScript and TypeScript as code for the compiler: lowers a loop, with those inside it, to a routine. */
import type * as ES from "estree";
import { walk } from "estree-walker";
import type { Source } from "../../diagnostic.js";
import type { Grain } from "../../ir/builder.js";
import { instructionsIn, isAccess, type Routine } from "../../ir/ir.js";
import { Refusal } from "../../ir/refusal.js";
import { Code } from "../code.js";
import { Lowering, refusal } from "./lowering.js";
import { isFunction, type LoopSite, type Program, spanOf, unwrap } from "./program.js";
import { Scopes } from "./scopes.js";
import { counted, lowerIterations } from "./statements.js";

export class Script extends Code<LoopSite> {
  readonly source: Source;
  readonly sites: readonly LoopSite[];
  #scopes?: Scopes;

  constructor(readonly program: Program) {
    super();
    this.source = program.source;
    this.sites = program.loops;
  }

  /** A file without loops never needs them. */
  get scopes(): Scopes {
    return (this.#scopes ??= new Scopes(this.program));
  }

  lower(site: LoopSite, grain: Grain, comesFirst: boolean): Routine {
    const { scopes } = this;
    const node = counted(site.node);
    const hazard = scopes.hazard(site);
    if (hazard)
      throw refusal(`${hazard}, so its names may mean anything`, node, "move the loop to a function of its own");

    const lowering = new Lowering(scopes, site, grain);
    if (node.type === "ForStatement" && node.init) {
      const isPlain = checkInitializer(node.init);
      if (isPlain && comesFirst) assumeInitialValues(lowering, node.init);
    }
    lowerIterations(lowering, node, site.labels);
    const routine = lowering.builder.finish();
    noteGlobalObject(scopes, site, routine);
    return routine;
  }

  uses(name: string): boolean {
    return this.program.names.has(name);
  }

  annotation(): object {
    return {};
  }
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

/** A counter that starts at a literal needs no check. */
function assumeInitialValues({ scopes, builder, site }: Lowering, init: ES.VariableDeclaration | ES.Expression): void {
  const settings: (readonly [ES.Pattern, ES.Expression | null | undefined])[] = [];
  if (init.type === "VariableDeclaration")
    settings.push(...init.declarations.map(({ id, init }) => [id, init] as const));
  if (init.type === "AssignmentExpression" && init.operator === "=") settings.push([init.left, init.right]);
  if (settings.some(([target]) => target.type !== "Identifier")) return;

  for (const [target, source] of settings) {
    const binding = scopes.binding(target as ES.Identifier);
    const value = source && unwrap(source);
    const isPlain = typeof binding !== "string" && !scopes.hasAlias(site, binding);
    if (isPlain && value?.type === "Literal" && typeof value.value === "number")
      builder.write(binding, builder.constant(value.value), spanOf(value));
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
