/** The nest that is being launched: its object graph, its versions, and what earlier blocks and runs have shown of it. */
import { type Accessor, Gang, type GangTable, type Role } from "../../../src/gang.js";
import { mapped } from "../launcher/built-ins.js";

export interface Node {
  readonly role: Role;
  readonly parent: number;
  readonly field: Accessor | 0;
  readonly operand: number;
  /** Its place among the nodes of its nest. */
  readonly rank: number;
  /** The first `count` are its values in this run. Where an array of rows is shorter than the longest, they are undefined. */
  readonly instances: unknown[];
  count: number;
  pitch: number;
  shortest: number;
  /** Of its pool: the kind of array that holds it, and the size and the `Flavour` of an element there. */
  kind: string;
  bytes: number;
  flavour: number;
  /** The addresses of the pool, as the arrays hold it and as cells; or 0. */
  raw: number;
  flat: number;
}

/** The elements of a pool that the lanes reach with one access, or with several that are as far apart from lane to lane. */
export interface Window {
  readonly node: Node;
  /** The flags of `Pool`. */
  readonly use: number;
  readonly mayBeColumnar: boolean;
  /** Whether the last block stored to each of its entries before it loaded that, so that they need no contents. */
  isScratch: boolean;
  /** How far its indices move in one iteration of the root, and whether this run has seen that. */
  stride: number;
  isSure: boolean;
  /** The indices that the first iteration of the run would need: from `low`, and below `high`. */
  low: number;
  high: number;
  /** Whether its last block stored to neighbours, far and wide. That is quick only with strips of one iteration. */
  storesColumns: boolean;
  /** In the current block: whether all lanes have stored to the same entries, and whether they are sure to have stored to different elements too. */
  isAlike: boolean;
  isApart: boolean;
  /** In the current block: where its entries are, how many, and how large each is. */
  address: number;
  entries: number;
  pitch: number;
}

export interface Version {
  readonly lanes: number;
  readonly ratio: number;
  readonly pools: readonly number[];
  readonly windows: readonly Window[];
  /** The number under which the module exports it. */
  readonly kernel: number;
  /** After it has lost to JavaScript: how many more runs it sits out, if they have no more `work` than twice what that one had. */
  rest: number;
  work: number;
}

export interface Nest {
  readonly nodes: readonly Node[];
  readonly objects: number;
  readonly scalars: number;
  readonly leavesLast: number;
  readonly versions: readonly Version[];
  /** By carried variable: how far one iteration moves it. */
  readonly steps: number[];
}

/** What the guard has passed, from the objects on. */
export const operands: unknown[] = [];

/** Fields hold these in place. As variables, each would be boxed. */
export const account = {
  /** Cycles that the current version has taken in this run, and those that JavaScript would have taken for the same. */
  spent: 0.5,
  saved: 0.5,
};

let kernels = 0;

export function nestOf([tables, objects, scalars, leavesLast, versions]: GangTable<Accessor>): Nest {
  const nodes = mapped(tables, ([role, parent, field, operand], rank): Node => {
    return {
      role,
      parent,
      field,
      operand,
      rank,
      instances: [],
      count: 0,
      pitch: 0,
      shortest: 0,
      kind: "",
      bytes: 0,
      flavour: 0,
      raw: 0,
      flat: 0,
    };
  });
  return {
    nodes,
    objects,
    scalars,
    leavesLast,
    versions: mapped(versions, ([lanes, ratio, pools, ranks]) => {
      const windows = mapped(ranks, (code) => {
        const rank = code % Gang.Columnar;
        return {
          node: nodes[rank],
          use: pools[rank],
          mayBeColumnar: code > rank,
          isScratch: false,
          storesColumns: false,
          isAlike: false,
          isApart: false,
          stride: 0,
          isSure: false,
          low: 0,
          high: 0,
          address: 0,
          entries: 0,
          pitch: 0,
        };
      });
      return { lanes, ratio, pools, windows, kernel: ++kernels, rest: 0, work: 0 };
    }),
    steps: [],
  };
}
