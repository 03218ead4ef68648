/**
 * Gives each innermost loop its share of a profile's time.
 *
 * V8 is loose about optimised code. The ticks of an inlined function may stand under its caller, with the callee's line
 * numbers even if it is of another script; and code without positions ticks on the first line of its function. Time
 * that may belong to several loops goes to each of them in full: a share errs upwards, so that no hot loop is missed.
 */
import type { Span } from "../../diagnostic.js";
import { type Code, sitesWithCallbacks } from "../code.js";
import type { Site } from "../../site.js";
import type { Tick } from "./call-tree.js";
import { type Call, contains, outlineOf, overlap, plainName, type Unit } from "./outline.js";
import type { Profile } from "./profile.js";
import type { Frame } from "./recording.js";
import { type Home, type Pieces, View } from "./view.js";

export type Attribution =
  | { readonly fit: "fresh" | "foreign"; readonly shares: ReadonlyMap<Site, number> }
  | { readonly fit: "stale"; readonly evidence: string };

/** A place in a script, with the loops of the file that have code there. */
interface Place extends Pieces {
  readonly loops: readonly Site[];
}

/** V8 inlines up to 460 bytes of bytecode, which is seldom more source than this many characters. */
const INLINABLE = 1000;

export function attribute(profile: Profile, code: Code): Attribution {
  const shares = new Map(sitesWithCallbacks(code).map((site) => [site, 0]));
  const matches = profile.matches(code.source.file);
  const units = matches.length > 0 ? outlineOf(code) : [];
  const views = matches.map((match) => new View(code, units, match)).filter((view) => view.isRelated());
  for (const view of views) {
    const evidence = view.misfit();
    if (evidence) return { fit: "stale", evidence };
    for (const [loops, time] of new Attributor(units, view).credits())
      for (const loop of loops) shares.set(loop, Math.min(1, (shares.get(loop) ?? 0) + time));
  }
  return { fit: views.length > 0 ? "fresh" : "foreign", shares };
}

class Attributor {
  readonly #places = new Map<string, Place>();
  readonly #sampled: ReadonlySet<Unit>;

  constructor(
    private readonly units: readonly Unit[],
    private readonly view: View,
  ) {
    this.#sampled = new Set(Array.from(view.homes.values(), ({ unit }) => unit));
  }

  /** Each piece of time, with the loops that it may have been spent in. */
  *credits(): Iterable<[loops: Iterable<Site>, time: number]> {
    const { homes, match } = this.view;
    const inScript = new Set(match.script.frames);
    const callers = [...homes.keys()].flatMap(({ callers }) => [...callers]);
    for (const frame of new Set([...inScript, ...callers])) {
      const inlined = this.#mayHaveInlined(frame);
      for (const tick of frame.ticks) yield [this.#loopsAt(tick, frame, inlined, inScript.has(frame)), tick.time];
      const home = homes.get(frame);
      if (home) for (const [callee, time] of frame.callees) yield [this.#loopsThatCall(home, callee), time];
    }
  }

  #loopsAt({ line, column }: Tick, frame: Frame, inlined: readonly Site[], isInScript: boolean): Iterable<Site> {
    const home = this.view.homes.get(frame);
    if (home?.is === "loop") return home.loops;
    const suspects = new Set([...(home?.loops ?? []), ...inlined]);
    if (line === undefined) return suspects;

    const place = this.#placeAt(line, column);
    const loops = isInScript && !place.isCrowded ? place.loops : place.loops.filter((loop) => suspects.has(loop));
    if (loops.length > 0 || !home || home.unit.kind === "file") return loops;
    if (line === frame.line && column === undefined) return home.loops;
    const isOwnLine = place.spans.some((span) => overlap(span, home.unit.span));
    return isOwnLine ? [] : loopsAround(home, home.unit.calls);
  }

  #placeAt(line: number, column?: number): Place {
    const key = `${line}:${column}`;
    const known = this.#places.get(key);
    if (known) return known;
    const pieces = this.view.piecesAt(line, column);
    const isHere = (loop: Site): boolean => pieces.spans.some((span) => overlap(span, nestOf(loop)));
    const place = { ...pieces, loops: this.units.flatMap(({ loops }) => loops.filter(isHere)) };
    this.#places.set(key, place);
    return place;
  }

  /** The loops of the small functions that a frame was seen to call, or calls in a loop without their being seen. */
  #mayHaveInlined(frame: Frame): Site[] {
    const { homes } = this.view;
    const seen = [...frame.callees.keys()].flatMap((callee) => homes.get(callee) ?? []);
    const calls = homes.get(frame)?.unit.calls ?? [];
    const names = new Set(calls.flatMap(({ name, isInLoop }) => (isInLoop && name ? name : [])));
    const unseen = this.units.filter((unit) => unit.name && names.has(unit.name) && !this.#sampled.has(unit));
    return [
      ...seen.flatMap(({ unit, loops, is }) => (is === "loop" || isSmall(unit) ? loops : [])),
      ...unseen.filter(isSmall).flatMap(({ loops }) => loops),
    ];
  }

  /** A profile has no call sites, so a callee is found by its name; failing that, it may be any call. */
  #loopsThatCall(home: Home, callee: Frame): readonly Site[] {
    const target = this.view.homes.get(callee);
    // That time belongs to the callee's own loops.
    if (target && target.loops.length > 0) return [];
    if (home.is === "loop") return home.loops;
    const { calls } = home.unit;
    const name = target?.unit.name ?? plainName(callee.name);
    const named = calls.filter((call) => call.name === name);
    return loopsAround(home, named.length > 0 ? named : calls);
  }
}

function loopsAround({ loops }: Home, calls: readonly Call[]): Site[] {
  return loops.filter(({ span }) => calls.some(({ at }) => contains(span, at)));
}

/** A loop with those around it that hold no other: a fast path for the nest saves their time too. */
function nestOf(loop: Site): Span {
  while (loop.outer?.inner.length === 1) loop = loop.outer;
  return loop.span;
}

function isSmall({ span }: Unit): boolean {
  return span.end - span.start <= INLINABLE;
}
