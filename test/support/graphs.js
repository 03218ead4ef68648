/** Generated graphs, and brute force over their retimings. Nothing here uses the code under test. */
import fc from "fast-check";

export const SEED = 20261220;

/** Graph specs without zero-weight cycles: an edge that leads backwards has a register. */
export function graphs({ nodes = 5, edges = 9, delay = fc.integer({ min: 0, max: 4 }), weight = 2, acyclic } = {}) {
  return fc.integer({ min: 1, max: nodes }).chain((size) => {
    const node = fc.integer({ min: 0, max: size - 1 });
    const edge = fc.tuple(node, node, fc.oneof(fc.constant(0), fc.integer({ min: 0, max: weight })));
    const sized = { maxLength: edges, size: "max" };
    return fc
      .tuple(fc.array(delay, { minLength: size, maxLength: size }), fc.array(edge, sized))
      .map(([delays, ends]) => ({
        nodes: delays.map((delay, v) => ({ id: `n${v}`, delay })),
        edges: ends
          .filter(([u, v]) => !acyclic || u < v)
          .map(([u, v, w]) => ({ from: `n${u}`, to: `n${v}`, weight: u < v ? w : Math.max(1, w) })),
      }));
  });
}

/** The spec with its weights retimed by `lags`, an array in the order of the nodes. */
export function retimed(spec, lags) {
  const lag = (id) => lags[spec.nodes.findIndex((node) => node.id === id)];
  return {
    ...spec,
    edges: spec.edges.map((edge) => ({ ...edge, weight: edge.weight + lag(edge.to) - lag(edge.from) })),
  };
}

export function periodOf({ nodes, edges, host }) {
  const arrival = ({ id, delay }) =>
    delay +
    Math.max(
      0,
      ...edges
        .filter(({ to, weight }) => to === id && weight === 0 && to !== host)
        .map((edge) => (edge.delay ?? 0) + arrival(nodes.find((node) => node.id === edge.from))),
    );
  return Number(Math.max(...nodes.map(arrival)).toFixed(9));
}

export const zeroEdgesOf = ({ edges }) => edges.filter(({ weight }) => weight === 0).length;

export const registersOf = ({ nodes, edges }) =>
  nodes.reduce(
    (sum, { id }) => sum + Math.max(0, ...edges.filter(({ from }) => from === id).map(({ weight }) => weight)),
    0,
  );

/** Every array of `length` numbers from 0 to `most` that has a 0 in it. */
export function* lagVectors(length, most) {
  const lags = new Array(length).fill(0);
  for (let k = 0; k < length;) {
    if (lags.includes(0)) yield [...lags];
    for (k = 0; k < length && ++lags[k] > most; k++) lags[k] = 0;
  }
}

/** Every legal retiming with lags up to `most`, with its measures. */
export function bruteForce(spec, most = spec.nodes.length) {
  const ends = spec.edges.map(({ from, to, weight }) => [
    ...[from, to].map((id) => spec.nodes.findIndex((node) => node.id === id)),
    weight,
  ]);
  const all = [];
  for (const lags of lagVectors(spec.nodes.length, most)) {
    if (ends.some(([u, v, weight]) => weight + lags[v] - lags[u] < 0)) continue;
    const graph = retimed(spec, lags);
    all.push({
      lags,
      graph,
      period: periodOf(graph),
      zeroEdges: zeroEdgesOf(graph),
      registers: registersOf(graph),
      span: Math.max(...lags),
    });
  }
  return all;
}

/** Those of the candidates with the least `key`. */
export function least(candidates, key) {
  const best = candidates.reduce((value, candidate) => Math.min(value, candidate[key]), Infinity);
  return candidates.filter((candidate) => candidate[key] === best);
}

/** The greatest delay over weight among all simple cycles. */
export function slowestCycle({ nodes, edges }) {
  const delayOf = (id) => nodes.find((node) => node.id === id).delay;
  const extend = (path, delay, weight) =>
    edges
      .filter(({ from }) => from === path.at(-1))
      .map((edge) => {
        const totals = [delay + delayOf(edge.from) + (edge.delay ?? 0), weight + edge.weight];
        if (edge.to === path[0]) return totals[0] / totals[1];
        return path.includes(edge.to) ? 0 : extend([...path, edge.to], ...totals);
      })
      .reduce((a, b) => Math.max(a, b), 0);
  return Math.max(...nodes.map(({ id }) => extend([id], 0, 0)));
}
