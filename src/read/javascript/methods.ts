/**
 * The methods of a file, for inlining. Which one a call means is only a guess, so the guard compares the function that the
 * object has with the one that was inlined. For that, the function is *captured* in a variable where it is defined, before
 * any code could replace it.
 */
import type * as ES from "estree";
import { walk } from "estree-walker";
import { groupBy, memoized } from "../../collections.js";
import type { Patch } from "../../surroundings.js";
import { type Block, type Candidate, candidatesIn } from "./captures.js";
import { isFunction, type LoopSite, type Program, startOf } from "./program.js";

export interface Method extends Pick<Candidate, "name" | "node" | "owner" | "home"> {
  /** The block that declares the variable which captures it. */
  readonly block: Block;
  readonly capture: string;
  readonly patches: readonly Patch[];
}

/** A method with more nodes is not worth inlining, unless it has a loop; and one with these statements cannot be. */
const MOST_NODES = 150;
const MOST_NODES_WITH_LOOPS = 600;
const OBSTACLES = /^(ForInStatement|TryStatement|Super)$/;

/** The methods of one block that have one name, and may be inlined. */
interface Namesakes {
  /** The first of each owner, and of each class. */
  readonly byOwner: ReadonlyMap<string | ES.Node | undefined, Method>;
  /** The first of the owner that the file says `new` of most often. */
  readonly commonest: Method | undefined;
}

export class Methods {
  readonly #byCapture = new Map<string, Method>();

  constructor(
    private readonly program: Program,
    private readonly prefix: string,
  ) {}

  /** Among those that have been guessed. */
  capturedBy(variable: string): Method | undefined {
    return this.#byCapture.get(variable);
  }

  /** The likeliest: that of an owner, which is a name or a class; or else that of the commonest class. */
  guess(name: string, { ancestors }: LoopSite, owner: string | ES.Node | undefined): Method | undefined {
    const blocks = ancestors.filter(
      (node, k): node is Block =>
        node.type === "Program" || (node.type === "BlockStatement" && isFunction(ancestors[k - 1])),
    );
    // Of the blocks that could capture one method, the innermost wins a tie: only there are all its variables those of the loop.
    const visible = blocks.reverse().flatMap((block) => this.#namesakesIn(block)(name) ?? []);
    const [own] = visible.flatMap(({ byOwner }) => byOwner.get(owner) ?? []);
    const method = own ?? this.#commonest(visible.flatMap(({ commonest }) => commonest ?? []));
    if (method) this.#byCapture.set(method.capture, method);
    return method;
  }

  /** Only the candidates whose name a loop calls are examined. */
  readonly #namesakesIn = memoized((block: Block) => {
    const byName = groupBy(candidatesIn(this.program, block), ({ name }) => name);
    const examine = memoized((candidates: readonly Candidate[]): Namesakes => {
      const methods = candidates.flatMap((candidate) => this.#methodOf(candidate, block) ?? []);
      const byOwner = new Map<string | ES.Node, Method>();
      for (const method of methods.toReversed())
        byOwner.set(method.owner, method).set(method.home ?? method.owner, method);
      return { byOwner, commonest: this.#commonest(methods) };
    });
    return (name: string): Namesakes | undefined => {
      const candidates = byName.get(name);
      return candidates && examine(candidates);
    };
  });

  #methodOf(candidate: Candidate, block: Block): Method | undefined {
    const { name, node, owner, home, isNested } = candidate;
    const capture = `${this.prefix}${name}_at${startOf(node)}${isNested ? `_in${startOf(block)}` : ""}`;
    const patches = isSmall(node) && !this.program.names.has(capture) ? candidate.capture(capture) : undefined;
    return patches && { name, node, owner, home, block, capture, patches };
  }

  #commonest(methods: readonly Method[]): Method | undefined {
    const count = ({ owner }: Method): number => this.program.made.get(owner) ?? 0;
    return methods.reduce((best, each) => (best && count(best) >= count(each) ? best : each), methods.at(0));
  }
}

function isSmall({ body, async, generator }: ES.Function): boolean {
  if (!body || async || generator) return false;
  let size = body.type === "BlockStatement" && body.body.some(({ type }) => type === "ThrowStatement") ? Infinity : 0;
  let most = MOST_NODES;
  walk(body, {
    enter({ type }) {
      size += OBSTACLES.test(type) ? Infinity : 1;
      if (/^(For|ForOf|While|DoWhile)Statement$/.test(type)) most = MOST_NODES_WITH_LOOPS;
      if (type === "ThrowStatement" || size > most) this.skip();
    },
  });
  return size <= most;
}
