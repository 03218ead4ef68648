/** The limits on input, all far above real use. docs/formats.md lists them. */
export const LIMITS = {
  /** Bytes of one input file. */
  fileSize: 256 * 1024 * 1024,
  /** Depth of brackets, blocks or elements in a file that we parse. */
  nesting: 200,
  /** Tokens of a C file with its headers; and those that its macros make. */
  tokens: 3_000_000,
  /** Edges of a DOT file, where one arrow between two groups makes many. */
  edges: 5_000_000,
  /** Gates, latches and instances of a netlist, once its hierarchy is flattened. */
  flattened: 5_000_000,
  /** Rows of a state table, with those for `*` written out; and those of one state, which are compared in pairs. */
  transitions: 5_000_000,
  transitionsOfState: 10_000,
  /** Inputs of a state table, and outputs. */
  ports: 1_000,
  /** Weight of an edge: iterations, or registers. */
  distance: 1_000_000,
  /** Delay of a node or an edge that is scheduled, in cycles. */
  latency: 10_000,
  /** Cycles of one iteration run with no overlap, which bounds the size of a reservation table. */
  cycles: 10_000_000,
  /** Operations in the body of one loop. */
  operations: 5_000,
  /** Nodes of a graph whose W and D matrices are built. */
  matrix: 4_000,
  /** The ratio between any two clocks of a multirate graph. */
  rate: 10_000,
  /** Iterations in one kernel. */
  unroll: 64,
  /** Operations printed for one loop: prologue, kernel and epilogue together. */
  expansion: 200_000,
} as const;
