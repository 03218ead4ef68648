/** Large generated graphs, as specs. */

export function seeded(seed) {
  return () => (seed = (seed * 48271) % 2147483647) / 2147483647;
}

/** Each node reads two of the `reach` nodes before it; one in ten also reads a later one, some iterations back. */
export function randomGraph(size, { reach = 20, cyclic = true, slowest = 4 } = {}) {
  const random = seeded(size + reach);
  const below = (count) => Math.floor(random() * count);
  const nodes = Array.from({ length: size }, (_, v) => ({ id: `n${v}`, delay: 1 + below(slowest) }));
  const edges = [];
  const connect = (from, to, weight) => edges.push({ from: nodes[from].id, to: nodes[to].id, weight });
  for (let v = 1; v < size; v++) {
    for (let k = 0; k < 2; k++) connect(v - 1 - below(Math.min(v, reach)), v, random() < 0.1 ? 1 : 0);
    if (cyclic && random() < 0.1) connect(v + below(Math.min(size - v, reach)), v, 1 + below(3));
  }
  return { nodes, edges };
}

/** One cycle through all nodes, with its registers on one edge. */
export function ring(size, registers) {
  const nodes = Array.from({ length: size }, (_, v) => ({ id: `n${v}`, delay: 1 + (v % 3) }));
  return {
    nodes,
    edges: nodes.map(({ id }, v) => ({ from: id, to: `n${(v + 1) % size}`, weight: v === size - 1 ? registers : 0 })),
  };
}
