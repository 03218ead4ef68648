/**
 * The functions that another compiler reads. It knows only a part of the language, or moves the function away from its file, so a
 * fast path would make it fail or give up. Such a function is left alone, with all that is inside it. What it calls is not.
 */
import type * as ES from "estree";
import { walk } from "estree-walker";
import { Refusal } from "../../ir/refusal.js";
import { directivesOf, isFunction, type LoopSite, type Program, propertyName, unwrap } from "./program.js";

const HOOK = /^use[A-Z0-9]/;
/** What JSX is compiled to. */
const MAKES_ELEMENT = /^_?(jsxs?|jsxDEV|createElement)\d*$/;
const TAKES_COMPONENT = /^(memo|forwardRef)$/;
const TAKES_KERNEL = ["createKernel", "createKernelMap", "combineKernels", "addFunction", "setFunctions", "GPU"];

/** What the code of a function shows, with that of the functions inside it. */
interface Signs {
  /** It makes React elements, or calls hooks. */
  readonly renders: boolean;
  /** It uses gpu.js's `this.thread`. */
  readonly hasThreads: boolean;
}

export class OtherCompilers {
  readonly #signs = new Map<ES.Node, Signs>();
  /** The nodes around loops that no other compiler reads. */
  readonly #unread = new Set<ES.Node>();
  #kernelNames?: Set<string>;

  constructor(private readonly program: Program) {}

  refuseIfRead({ ancestors, span }: LoopSite): void {
    const fix = "move the loop into an ordinary function, which that compiler does not read";
    for (const depth of ancestors.keys()) {
      if (this.#unread.has(ancestors[depth])) continue;
      const subject = this.#describe(ancestors, depth);
      if (subject) throw new Refusal(`it is in ${subject}`, span, fix);
      this.#unread.add(ancestors[depth]);
    }
  }

  #describe(ancestors: readonly ES.Node[], depth: number): string | undefined {
    const node = ancestors[depth];
    // Those that start with "use" say where a whole module runs, as "use client" does.
    const forFile = node.type === "Program" ? directivesOf(node).find((each) => !each.startsWith("use ")) : undefined;
    if (forFile) return `a file with the directive "${forFile}", which another compiler may read`;
    if (!isFunction(node)) return undefined;
    const directive = unknownDirectiveOf(node);
    if (directive) return `a function with the directive "${directive}", which another compiler may read`;

    const around = ancestors.slice(0, depth).filter((each) => unwrap(each) === each);
    const parent = around[around.length - 1];
    const name = nameOf(node, parent);
    if (HOOK.test(name)) return `the hook ${name}, which React Compiler reads`;
    const isNamedLikeComponent = /^[A-Z]/.test(name) || (!name && parent.type === "ExportDefaultDeclaration");
    if (TAKES_COMPONENT.test(calleeOf(parent)) || isNamedLikeComponent) {
      if (this.#signsOf(node).renders) return `the component ${name || "here"}, which React Compiler reads`;
    }
    const { names } = this.program;
    const isKernel =
      around.some((each) => TAKES_KERNEL.includes(calleeOf(each))) ||
      this.#isPassedAsKernel(name) ||
      (names.has("thread") && this.#signsOf(node).hasThreads);
    return isKernel ? "a kernel of gpu.js, which reads it as text" : undefined;
  }

  #isPassedAsKernel(name: string): boolean {
    if (!this.#kernelNames) {
      const names = (this.#kernelNames = new Set());
      /** By the name of a variable: the objects and arrays that it is declared with, such as settings. */
      const literals = new Map<string, ES.Node[]>();
      const given: ES.Node[] = [];
      const note = (wrapped: ES.Node | null): void => {
        const node = wrapped && unwrap(wrapped);
        if (!node) return;
        const name = lastWordOf(node);
        if (name && !names.has(name)) {
          names.add(name);
          literals.get(name)?.forEach(note);
        }
        if (node.type === "ArrayExpression") node.elements.forEach(note);
        if (node.type === "ObjectExpression") node.properties.forEach(note);
        if (node.type === "Property") note(node.value);
        if (node.type === "SpreadElement") note(node.argument);
        if (node.type === "CallExpression" && node.callee.type === "MemberExpression" && calleeOf(node) === "toString")
          note(node.callee.object);
      };
      if (TAKES_KERNEL.some((each) => this.program.names.has(each))) {
        walk(this.program.ast, {
          enter(node) {
            if ("arguments" in node && TAKES_KERNEL.includes(calleeOf(node))) given.push(...node.arguments);
            if (
              node.type !== "VariableDeclarator" ||
              !node.init ||
              !/^(Object|Array)Expression$/.test(unwrap(node.init).type)
            )
              return;
            const name = lastWordOf(node.id);
            literals.set(name, [...(literals.get(name) ?? []), node.init]);
          },
        });
        given.forEach(note);
      }
    }
    return this.#kernelNames.has(name);
  }

  #signsOf(root: ES.Function): Signs {
    const known = this.#signs.get(root);
    if (known) return known;
    const signs = { renders: false, hasThreads: false };
    /** How many functions with a `this` of their own are open inside the root. */
    let nested = 0;
    const hasOwnThis = (node: ES.Node): boolean => isFunction(node) && node.type !== "ArrowFunctionExpression";
    walk(root.body, {
      enter(node, parent) {
        nested += Number(hasOwnThis(node));
        const callee = calleeOf(node);
        const isDocument = node.type === "CallExpression" && /^(document|doc)$/.test(ownerOf(node.callee));
        signs.renders ||=
          node.type.startsWith("JSX") || HOOK.test(callee) || (MAKES_ELEMENT.test(callee) && !isDocument);
        signs.renders ||= node.type === "CallExpression" && callee === "use" && /^(React)?$/.test(ownerOf(node.callee));
        const isThread =
          node.type === "MemberExpression" && node.object.type === "ThisExpression" && propertyName(node) === "thread";
        signs.hasThreads ||=
          nested === 0 && isThread && !!parent && namesTakenBy(parent).some((name) => /^[xyz]$/.test(name));
      },
      leave: (node) => void (nested -= Number(hasOwnThis(node))),
    });
    this.#signs.set(root, signs);
    return signs;
  }
}

export function unknownDirectiveOf(node: ES.Function): string | undefined {
  return directivesOf(node).find((each) => each !== "use strict");
}

/** Its own name, or else that of the variable or property that it is given to. Empty if it has none. */
function nameOf(node: ES.Function, parent: ES.Node): string {
  if (node.type !== "ArrowFunctionExpression" && node.id) return node.id.name;
  if (parent.type === "VariableDeclarator") return lastWordOf(parent.id);
  if (parent.type === "AssignmentExpression" || parent.type === "AssignmentPattern") return lastWordOf(parent.left);
  return parent.type === "Property" ? lastWordOf(parent.key) : "";
}

/** The `memo` of `memo(…)`, `React.memo(…)` and `(0, react.memo)(…)`. Empty for what is no call. */
function calleeOf(node: ES.Node): string {
  if (node.type !== "CallExpression" && node.type !== "NewExpression") return "";
  const callee = unwrap(node.callee as ES.Node);
  return lastWordOf(callee.type === "SequenceExpression" ? callee.expressions[callee.expressions.length - 1] : callee);
}

/** The `x` of `….x`, and of `const { x } = …`. */
function namesTakenBy(node: ES.Node): string[] {
  if (node.type !== "VariableDeclarator" || node.id.type !== "ObjectPattern") return [lastWordOf(node)];
  return node.id.properties.map((each) => (each.type === "Property" ? lastWordOf(each.key) : ""));
}

function ownerOf(node: ES.Node): string {
  return node.type === "MemberExpression" ? lastWordOf(node.object) : "";
}

function lastWordOf(node: ES.Node): string {
  return node.type === "Identifier" ? node.name : (propertyName(node) ?? "");
}
