/** Links to the playground of 0.1.0 open with their whole state, and their lags still name the same nodes. */
import { explain, loadSolvers } from "loopshift";
import { beforeAll, describe, expect, test } from "vitest";
import { fromLink } from "../../playground/state.ts";
import { stored } from "./stored.js";

/** Each has the `link`, the `state` that it was made from, and what the page showed of the retiming `byHand`. */
const LINKS = JSON.parse(stored("links.json"));

/** As the playground does. */
function explainLink(link) {
  const { source, from, machine, units, grain, scheduler, zeroEdges } = fromLink(link);
  const target = machine === "identical units" ? { units } : { machine };
  return explain(source, { from, grain, scheduler, zeroEdges, ...target });
}

describe.each(Object.entries(LINKS))("a stored link with %s", (_, { link, state, byHand }) => {
  beforeAll(loadSolvers);

  test("opens whole", () => {
    expect(fromLink(link)).toMatchObject(state);
    expect(fromLink(link).lags).toEqual(state.lags);
  });

  test("retimes the same nodes, with the same result", async () => {
    const explanation = await explainLink(link);
    expect(explanation.nodes.map(({ id }) => id)).toEqual(expect.arrayContaining(Object.keys(state.lags)));
    const { fault, ...result } = explanation.retimeByHand(fromLink(link).lags);
    expect(fault).toBeUndefined();
    expect(result).toMatchObject(byHand);
  });
});
