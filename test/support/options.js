import fc from "fast-check";

/** Ways to compile that lead to different pipelines. */
export const compileOptions = fc.constantFrom(
  {},
  {},
  { units: 2 },
  { units: 5, scheduler: "cdr" },
  { units: 3, scheduler: "cdr", zeroEdges: false },
  { units: 2, grain: "statement" },
  { grain: "statement" },
);
