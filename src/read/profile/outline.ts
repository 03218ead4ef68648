/** A file as a profiler sees it: functions, with their loops and their calls. */
import type * as ES from "estree";
import { walk } from "estree-walker";
import type { Span } from "../../diagnostic.js";
import { type Code, innermostSites } from "../code.js";
import { isInnermost, type Site } from "../../site.js";
import { Script } from "../javascript/lower.js";
import { isFunction, spanOf, unwrap } from "../javascript/program.js";

/** A function; or the top level of a file, or a class, whose initialisers V8 runs as functions. */
export interface Unit {
  readonly kind: "function" | "class" | "file";
  readonly span: Span;
  /** What comes before the body. V8's position for the unit lies in it. */
  readonly head: Span;
  /** Its own name, or that of the method or the variable that it is. */
  readonly name?: string;
  /** Its innermost loops and its calls, without those of the units inside it. */
  readonly loops: Site[];
  readonly calls: Call[];
}

export interface Call {
  readonly at: number;
  /** `f`, in `f()` and in `a.f()`. */
  readonly name?: string;
  readonly isInLoop: boolean;
}

/** The file first, and then each unit before those inside it. */
export function outlineOf(code: Code): Unit[] {
  const span = { start: 0, end: code.source.text.length };
  const file: Unit = { kind: "file", span, head: { start: 0, end: 0 }, loops: [], calls: [] };
  if (!(code instanceof Script)) return [{ ...file, loops: innermostSites(code) }];

  const sites = new Map<ES.Node, Site>([...code.sites, ...code.callbacks].map((site) => [site.node, site]));
  const units = [file];
  const open = [{ unit: file, depth: 0 }];
  code.source.shallow(() =>
    walk(code.program.ast, {
      enter(node, parent) {
        const top = open[open.length - 1];
        const site = sites.get(node);
        if (site) {
          top.depth++;
          if (isInnermost(site)) top.unit.loops.push(site);
          // A callback may be any function.
          if (node.type === "CallExpression") top.unit.calls.push({ at: spanOf(node).start, isInLoop: true });
        } else if (node.type === "CallExpression" || node.type === "NewExpression") {
          const callee = unwrap(node.callee as ES.Node);
          const isMath = callee.type === "MemberExpression" && nameOf(callee.object) === "Math";
          if (!isMath) top.unit.calls.push({ at: spanOf(node).start, name: nameOf(callee), isInLoop: top.depth > 0 });
        } else if (isUnit(node)) {
          const unit = unitOf(node, parent);
          units.push(unit);
          open.push({ unit, depth: 0 });
        }
      },
      leave(node) {
        if (sites.has(node)) open[open.length - 1].depth--;
        else if (isUnit(node)) open.pop();
      },
    }),
  );
  return units;
}

function isUnit(node: ES.Node): node is ES.Function | ES.ClassDeclaration | ES.ClassExpression {
  return isFunction(node) ? !!node.body : node.type === "ClassDeclaration" || node.type === "ClassExpression";
}

function unitOf(node: ES.Function | ES.ClassDeclaration | ES.ClassExpression, parent: ES.Node | null): Unit {
  const span = spanOf(node);
  if (!isFunction(node)) return { kind: "class", span, head: span, loops: [], calls: [] };
  const label = labelOf(node, parent);
  const name = ("id" in node && node.id?.name) || (label && nameOf(label));
  const head = { start: spanOf(label ?? node).start, end: spanOf(node.body).start };
  return { kind: "function", span, head, name: name === "constructor" ? undefined : name, loops: [], calls: [] };
}

/** The key or the variable that a function is the value of. */
function labelOf(node: ES.Node, parent: ES.Node | null): ES.Node | undefined {
  if (parent?.type === "VariableDeclarator") return parent.id;
  const isMember = parent?.type === "MethodDefinition" || parent?.type === "Property";
  return isMember && parent.value === node && !parent.computed ? parent.key : undefined;
}

function nameOf(node: ES.Node): string | undefined {
  if (node.type === "MemberExpression") return node.computed ? undefined : nameOf(node.property);
  return node.type === "Identifier" || node.type === "PrivateIdentifier" ? node.name : undefined;
}

/** `f`, of the names that V8 makes up: `get f`, `A.prototype.f`, `#f`. */
export function plainName(name: string): string {
  return name.split(/[ .#]/).at(-1) ?? name;
}

export function contains({ start, end }: Span, offset: number): boolean {
  return start <= offset && offset < end;
}

export function overlap(a: Span, b: Span): boolean {
  return a.start < b.end && b.start < a.end;
}
