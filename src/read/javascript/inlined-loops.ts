/**
 * The loops that inlining brings into a nest. Each is a site of its own, inside the loop that makes the call. Only lowering finds them, so
 * a first lowering of each nest with calls *surveys* it, and adds them to the tree. Later ones find them there.
 */
import type * as ES from "estree";
import { memoized } from "../../collections.js";
import type { Span } from "../../diagnostic.js";
import type { Refusal } from "../../ir/refusal.js";
import { type Lowering, refusal } from "./lowering.js";
import { isFastPath, type LoopNode, type LoopSite, type Program, spanOf } from "./program.js";

const sitesByNode = memoized(({ loops }: Program) => new Map(loops.map((site) => [site.node, site])));

/** The site of a loop that lowering has come to. */
export function siteOf(lowering: Lowering, node: LoopNode): LoopSite {
  const { calls, around, scopes, builder } = lowering;
  const written = sitesByNode(scopes.program).get(node);
  if (!written) throw new Error("the loop has no site");
  if (calls.length === 0) return written;
  if (lowering.site.isCallback) throw refusal("its callback has a loop", node, "write it as a `for` loop");
  if (written.pragma === "off") throw refusal("its loop is marked `@pipeline off`", node, "remove that comment");
  if (written.pragma === "done" && !lowering.isInOtherFile)
    throw refusal("its loop has been compiled already", node, "compile the source of this file");

  const path = calls.map(({ call }) => spanOf(call).end).join();
  const known = around.inner.find((site) => site.node === node && site.path === path);
  if (known) return known;
  if (!lowering.surveys) throw loopInCall(node);
  // A loop of the IR is matched with its site by the identity of their span.
  const { start, end }: Span = builder.standIn ?? written.span;
  const site = {
    ...written,
    span: { start, end },
    outer: around,
    inner: [],
    pragma: around.pragma,
    copyOf: written,
    path,
  };
  around.inner.push(site);
  return site;
}

export function loopInCall(node: ES.Node): Refusal {
  return refusal("it calls a function that has a loop", node, "put the result in a variable first");
}

/** The fast paths of an imported function are left out: its original loops do all that they would. */
export function withoutFastPath(
  { isInOtherFile, scopes }: Lowering,
  node: ES.LabeledStatement,
): ES.Statement[] | undefined {
  const { start, end } = spanOf(node);
  if (!isInOtherFile || !scopes.program.source.text.slice(start, end).includes("loopshift_")) return undefined;
  return isFastPath(node) ? [] : node.label.name.startsWith("loopshift_done_at") ? [node.body] : undefined;
}
