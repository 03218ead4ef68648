/** Links to the playground open with their whole state, and their lags still name the same nodes. */
import { explain } from "loopshift";
import { expect, test } from "vitest";
import { fromLink } from "../../../playground/state.ts";
import { stored } from "./stored.js";

test.each(Object.entries(JSON.parse(stored("links.json"))))("a stored link with %s opens", async (_, saved) => {
  const state = fromLink(saved.link);
  expect(state).toMatchObject(saved.state);

  const { source, from, machine, units, grain, scheduler, zeroEdges, lags } = state;
  const target = machine === "identical units" ? { units } : { machine };
  const explanation = await explain(source, { from, grain, scheduler, zeroEdges, ...target });
  expect(explanation.nodes.map(({ id }) => id)).toEqual(expect.arrayContaining(Object.keys(lags)));
  expect(explanation.retimeByHand(lags).fault).toBeUndefined();
});
