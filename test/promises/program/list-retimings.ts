/** `listRetimings` and `countRetimings`. Two registers can lie on the ring's three edges in six ways. */
import { countRetimings, type ListedRetiming, type ListOptions, listRetimings } from "loopshift";
import { same } from "./check.js";
import { RING } from "./inputs.js";

same<number>(countRetimings(RING), 6);
same<number>([...listRetimings(RING)].length, 6);

const cases: [ListOptions, number][] = [
  [{ period: 3 }, 1],
  [{ atLeast: { "a->b": 1 } }, 3],
  [{ exactly: { "a->b": 1 } }, 2],
  [{ equal: [["a->b", "b->c"]] }, 2],
  [{ maxTotal: 1 }, 0],
  [{ slow: 2, from: "json" }, 15],
];
for (const [options, count] of cases) {
  same<number[]>([countRetimings(RING, options), [...listRetimings(RING, options)].length], [count, count]);
}

const lazily: Generator<ListedRetiming> = listRetimings(RING, { period: 3 });
const { retiming, period, zeroEdges, registers }: ListedRetiming = lazily.next().value;
same<number[]>([retiming.c - retiming.b, period, zeroEdges, registers], [1, 3, 1, 2]);
